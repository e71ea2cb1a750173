package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// A setting is a flag that can also be given as a SEARCHD_* variable or as a key
// in the settings file. Choices about one run, such as --overwrite, are flags only.
const settingAnnotation = "setting"

func markSettings(flags *pflag.FlagSet, names ...string) {
	for _, name := range names {
		markSetting(flags.Lookup(name))
	}
}

func markSetting(flag *pflag.Flag) {
	flag.Annotations = map[string][]string{settingAnnotation: nil}
	flag.Usage += " [$" + variableOf(flag.Name) + "]"
}

func isSetting(flag *pflag.Flag) bool {
	if flag == nil {
		return false
	}
	_, marked := flag.Annotations[settingAnnotation]
	return marked
}

func variableOf(name string) string {
	return "SEARCHD_" + strings.ToUpper(strings.ReplaceAll(name, "-", "_"))
}

// applySettings fills the settings that no flag gave: from the environment, else from the file.
func applySettings(command *cobra.Command, path string) error {
	path = cmp.Or(path, os.Getenv(variableOf("config")))
	file, err := readSettings(command.Root(), path)
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		if flag.Changed || !isSetting(flag) || err != nil {
			return
		}
		origin := variableOf(flag.Name)
		value := os.Getenv(origin)
		if value == "" {
			origin, value = path+": "+flag.Name, file[flag.Name]
		}
		if value != "" && flag.Value.Set(value) != nil {
			err = fmt.Errorf("%s is %q, which is not a valid %s", origin, value, flag.Value.Type())
		}
	})
	return err
}

// readSettings returns the file's values by flag name. A key may have _ for -.
func readSettings(root *cobra.Command, path string) (map[string]string, error) {
	if path == "" {
		return nil, nil
	}
	var keys map[string]any
	if err := readTOML(path, &keys); err != nil {
		return nil, err
	}
	settings := map[string]string{}
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		name := strings.ReplaceAll(key, "_", "-")
		if !slices.ContainsFunc(root.Commands(), func(c *cobra.Command) bool { return isSetting(c.Flag(name)) }) {
			return nil, fmt.Errorf("%s: there is no setting %q", path, key)
		}
		switch value := keys[key].(type) {
		case string, int64, bool:
			settings[name] = fmt.Sprint(value)
		case []any:
			for _, entry := range value {
				settings[name] = strings.TrimPrefix(fmt.Sprint(settings[name], ",", entry), ",")
			}
		default:
			return nil, fmt.Errorf("%s: %s must be a string, a list, a whole number, true or false", path, key)
		}
	}
	return settings, nil
}

func readTOML(path string, into any) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	err = toml.Unmarshal([]byte(strings.TrimPrefix(string(data), "\ufeff")), into)
	if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := syntax.Position()
		return fmt.Errorf("%s:%d: %w; the file is TOML in UTF-8, with quotation marks around Chinese", path, line, err)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}
