package searchd_test

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"searchd"
	"searchd/catalog"
	"searchd/internal/testenv"
)

var otherModule = flag.Bool("other-module", false, "build the program of docs/library.md in a module of its own")

func open(t *testing.T, folder string) *searchd.Catalog {
	c, err := searchd.Open(t.Context(), searchd.Options{Folder: folder, Analyzer: testenv.Analyzer()})
	check(err)
	t.Cleanup(func() { check(c.Close()) })
	return c
}

func load(t *testing.T, c *searchd.Catalog, record string) {
	_, err := c.LoadFrom(t.Context(), searchd.LoadOptions{}, "a.json", strings.NewReader(record))
	check(err)
}

func TestTwoProgramsOnOneFolderSeeEachOthersLoads(t *testing.T) {
	folder := t.TempDir()
	first, second := open(t, folder), open(t, folder)
	for i, loader := range []*searchd.Catalog{first, second, first} {
		load(t, loader, `{"title": "水位`+strings.Repeat("表", i)+`"}`)
		for _, c := range []*searchd.Catalog{first, second} {
			if found, err := c.Search(t.Context(), searchd.Request{Text: "水位"}); err != nil || found.Total != i+1 {
				t.Fatalf("after load %d: %+v, %v", i+1, found, err)
			}
		}
	}
	check(first.Close())
	if _, err := first.Search(t.Context(), searchd.Request{}); err == nil {
		t.Error("a closed catalog answers")
	}
	_, err := second.Handler(t.Context(), searchd.HandlerOptions{})
	check(err)
	if _, err := open(t, folder).Handler(t.Context(), searchd.HandlerOptions{}); err == nil {
		t.Error("the folder has two servers")
	}
}

func TestEachGivesThePublicViewByDefault(t *testing.T) {
	c := open(t, t.TempDir())
	load(t, c, `[{"title": "河道水位"}, {"title": "水位值班表", "密级": "内部"}]`)
	for _, text := range []string{"", "水位"} {
		titles := ""
		check(c.Each(t.Context(), searchd.Request{Text: text}, func(r *catalog.Record) error { titles += r.Title; return nil }))
		if titles != "河道水位" {
			t.Errorf("%q gives %s", text, titles)
		}
	}
}

func TestProgramInAnotherModuleFindsTheStandardsExample(t *testing.T) {
	if !*otherModule {
		t.Skip("it links a program; give -other-module")
	}
	examples, module := testenv.Shared(t, "standards/examples"), t.TempDir()
	read := func(name string) string {
		content, err := os.ReadFile(name)
		check(err)
		return string(content)
	}
	here, err := os.Getwd()
	check(err)
	program := regexp.MustCompile("(?s)```go\n(package main.*?)```").FindStringSubmatch(read("docs/library.md"))[1]
	if strings.Contains(program, `"searchd/`) {
		t.Error("the program imports more than the root package")
	}
	// It needs the modules that this one does, and they are at hand.
	requirements := strings.Replace(read("go.mod"), "module searchd", "module other", 1) + "require searchd v0.0.0\nreplace searchd => " + here + "\n"
	for name, content := range map[string]string{"main.go": program, "go.mod": requirements, "go.sum": read("go.sum")} {
		check(os.WriteFile(filepath.Join(module, name), []byte(content), 0o600))
	}
	command := exec.CommandContext(t.Context(), "go", "run", ".", examples, "矿产") //nolint:gosec // the test's own program
	command.Dir = module
	if output, err := command.CombinedOutput(); err != nil || !regexp.MustCompile(`(?m)^hit: .*矿产`).Match(output) {
		t.Errorf("%v\n%s", err, output)
	}
}
