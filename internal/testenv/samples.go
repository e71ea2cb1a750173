package testenv

import (
	"embed"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

//go:embed samples
var samples embed.FS

// Standards names the built-in standards. Each has a Sample.
var Standards = []string{"gbt-21063.3", "jtt-747", "db23", "sds", "gbt-26816"}

// Sample returns a fictional record of a standard, with every element filled.
func Sample(t testing.TB, standard string) string {
	t.Helper()
	text, err := samples.ReadFile("samples/" + standard + ".xml")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// WriteFile puts text into a new temporary file, and returns its path.
func WriteFile(t testing.TB, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// SchemaFaults validates files with xmllint, and returns what it says of each that
// fails. Without xmllint the test is skipped, or fails if CI=true.
func SchemaFaults(t testing.TB, schema string, files ...string) map[string]string {
	t.Helper()
	if _, err := exec.LookPath("xmllint"); err != nil {
		lacking(t, "xmllint", err)
	}
	arguments := append([]string{"--noout", "--nonet", "--schema", schema}, files...)
	output, _ := exec.CommandContext(t.Context(), "xmllint", arguments...).CombinedOutput() //nolint:gosec // the test's own files
	said, faults, judged := "", map[string]string{}, 0
	for line := range strings.Lines(string(output)) {
		file, failed := strings.CutSuffix(line, " fails to validate\n")
		if failed {
			faults[file] = said
		}
		if said += line; failed || strings.HasSuffix(line, " validates\n") {
			said, judged = "", judged+1
		}
	}
	if judged != len(files) {
		t.Fatalf("xmllint judged %d of %d files:\n%s", judged, len(files), output)
	}
	return faults
}
