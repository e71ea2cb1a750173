//go:build unix

package e2e

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"searchd/dictionaries"
)

var release = flag.Bool("release", false, "add what this version offers to the lists in testdata/released")

// released returns the rows of a list of what earlier releases offered.
func released(t *testing.T, name string) [][]string {
	t.Helper()
	// go test knows nothing of what a child process reads, and would answer from its cache after a change there.
	for folder := range strings.Lines(goList(t, "-deps", "-f", "{{if and .Module .Module.Main}}{{.Dir}}{{end}}", "searchd/...")) {
		if _, err := os.ReadDir(strings.TrimSpace(folder)); err != nil {
			t.Fatal(err)
		}
	}
	text, err := os.ReadFile(filepath.Join("testdata", "released", name))
	rows := dictionaries.Rows(string(text))
	if err != nil || (len(rows) == 0 && !*release) {
		t.Fatalf("%s lists nothing: %v", name, err)
	}
	return rows
}

// keepsPromises fails for each line of a list that is no longer offered. Whatever is offered besides passes.
func keepsPromises(t *testing.T, name string, offered []string) {
	t.Helper()
	for _, row := range released(t, name) {
		if !slices.Contains(offered, row[0]) {
			t.Errorf("this was released, and is now gone or changed: %s", row[0])
		}
	}
}

// addToReleased rewrites a list under -release, unless a promise is broken.
func addToReleased(t *testing.T, name string, offered []string) {
	t.Helper()
	if !*release || t.Failed() {
		return
	}
	path := filepath.Join("testdata", "released", name)
	old, err := os.ReadFile(path)
	if err == nil {
		header, lines := regexp.MustCompile(`^(#.*\n)*`).Find(old), slices.Compact(slices.Sorted(slices.Values(offered)))
		err = os.WriteFile(path, append(header, strings.Join(lines, "\n")+"\n"...), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func goList(t *testing.T, args ...string) string {
	t.Helper()
	var complaints strings.Builder
	command := exec.Command("go", append([]string{"list"}, args...)...)
	command.Stderr = &complaints
	output, err := command.Output()
	if err != nil {
		t.Fatalf("go list: %v\n%s", err, &complaints)
	}
	return string(output)
}

var (
	subcommandLine = regexp.MustCompile(`(?m)^  ([a-z][\w-]*) `)
	flagLine       = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)( \S+)?  .*?(?:\[(\$SEARCHD_\w+)\].*)?$`)
)

// commandsUnder reads from its help what a command offers, and what those below it do.
func (c catalog) commandsUnder(words ...string) []string {
	help, _ := c.run(0, append(slices.Clone(words), "--help")...)
	command := strings.Join(append([]string{"searchd"}, words...), " ")
	offered := []string{command}
	_, flags, _ := strings.Cut(help, "\nFlags:\n")
	for _, match := range flagLine.FindAllStringSubmatch(flags, -1) {
		short, line, takesValue, variable := match[1], command+" "+match[2], match[3] != "", match[4]
		if takesValue {
			line += "=VALUE"
		}
		offered = append(offered, line)
		for _, other := range []string{short, variable} {
			if other != "" {
				offered = append(offered, line+" or "+other)
			}
		}
	}
	_, below, _ := strings.Cut(help, "\nAvailable Commands:\n")
	below, _, _ = strings.Cut(below, "\n\n")
	for _, match := range subcommandLine.FindAllStringSubmatch(below, -1) {
		offered = append(offered, c.commandsUnder(append(slices.Clone(words), match[1])...)...)
	}
	return offered
}

func TestReleasedCommandsFlagsAndVariablesRemain(t *testing.T) {
	c := newCatalog(t)
	offered := c.commandsUnder()
	// The help does not name this variable.
	c.environment = []string{"SEARCHD_CONFIG=absent.toml"}
	if output, err := c.command("version").CombinedOutput(); err != nil && strings.Contains(string(output), "absent.toml") {
		offered = append(offered, "searchd --config=VALUE or $SEARCHD_CONFIG")
	}
	keepsPromises(t, "commands.txt", offered)
	addToReleased(t, "commands.txt", offered)
}
