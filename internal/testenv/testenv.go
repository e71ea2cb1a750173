// Package testenv gives tests what several packages need: the shared material
// beside the repository, sample records, and one analyzer, whose dictionary is slow to load.
package testenv

import (
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"testing"

	"searchd/analyzer"
)

// Analyzer returns the test binary's one analyzer.
var Analyzer = sync.OnceValue(analyzer.New)

// Shared returns the path of a file or folder in ../shared, which holds other
// people's standards and catalogs and is no part of the project. Where it is
// absent the test is skipped, or fails if CI=true.
func Shared(t testing.TB, name string) string {
	t.Helper()
	_, here, _, _ := runtime.Caller(0)
	path := filepath.Join(filepath.Dir(here), "..", "..", "..", "shared", filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		lacking(t, "../shared/"+name, err)
	}
	return path
}

func lacking(t testing.TB, what string, err error) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("CI needs %s: %v", what, err)
	}
	t.Skipf("%s is not there", what)
}

// Long skips a test that takes many seconds, unless SEARCHD_TEST_LONG is set, as it is in .ci/run.
func Long(t testing.TB) {
	t.Helper()
	if testing.Short() || os.Getenv("SEARCHD_TEST_LONG") == "" {
		t.Skip("it is slow; set SEARCHD_TEST_LONG=1")
	}
}
