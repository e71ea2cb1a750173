package main

import (
	"cmp"
	"errors"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"searchd/ingest"
	"searchd/internal/metadata/profile"
	"searchd/internal/text/message"
)

// readingFlags adds the flags that ingest and validate share.
func (a *app) readingFlags(flags *pflag.FlagSet, options *ingest.Options) {
	flags.StringVar(&options.Standard, "standard", "", "read XML by this `profile` (default: detected for each record)")
	flags.StringVar(&a.mapping, "mapping", "", "a TOML `file` that says where columns go and what sheets are, over what is recognised")
}

// completeReading adds the operator's profiles, mapping and language to how files are read, and returns the profiles.
func (a *app) completeReading(options *ingest.Options) (profile.Set, error) {
	profiles, err := a.own().ReadProfiles(options)
	if err != nil {
		return nil, err
	}
	if a.mapping != "" {
		if err = readMapping(a.mapping, options); err != nil {
			return nil, usageError{err}
		}
	}
	if err := options.Check(); err != nil {
		return nil, usageError{err}
	}
	options.Language = cmp.Or(options.Language, a.languageOr(localeLanguage()))
	return profiles, nil
}

func (a *app) profiles() (profile.Set, error) {
	files, err := a.own().ProfileFiles()
	if err != nil {
		return nil, err
	}
	return profile.BuiltIn().With(files...)
}

// language is the setting --lang.
type language string

func (l *language) String() string { return string(*l) }
func (*language) Type() string     { return "language (en or zh)" }

func (l *language) Set(value string) error {
	switch code, _, _ := strings.Cut(strings.ReplaceAll(strings.ToLower(value), "_", "-"), "-"); code {
	case message.English, message.Chinese:
		*l = language(code)
		return nil
	default:
		return errors.New("it must be en or zh")
	}
}

func (a *app) languageOr(fallback string) string { return cmp.Or(string(a.language), fallback) }

func localeLanguage() string {
	if strings.HasPrefix(cmp.Or(os.Getenv("LC_ALL"), os.Getenv("LC_MESSAGES"), os.Getenv("LANG")), "zh") {
		return message.Chinese
	}
	return message.English
}
