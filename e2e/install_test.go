//go:build linux

package e2e

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"testing"

	"searchd/internal/testenv"
)

var install = flag.Bool("install", false, "run TestEachWayOfInstallingServesACatalog, which builds a release")

func TestEachWayOfInstallingServesACatalog(t *testing.T) {
	if !*install {
		t.Skip("it builds a release; give -install")
	}
	c, work := newCatalog(t), t.TempDir()
	script := exec.CommandContext(t.Context(), "bash", "-euc", `
		git clone -q .. "$0/clone" && cd "$0/clone"
		CGO_ENABLED=0 GOBIN="$0/go" go install -trimpath ./cmd/searchd
		packaging/release 1.2.3 "$0/dist" linux/$1
		cd "$0" && rm -rf clone
		tar -xzf dist/*.tar.gz
		dpkg-deb -x dist/*.deb debian
		dpkg-deb -e dist/*.deb control
		if [ -e debian/var ] || grep -w rm control/*rm; then exit 1; fi # removing the package must leave the data
		! find debian -name searchd -o -name searchd.service | grep .`, work, runtime.GOARCH)
	if output, err := script.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	example, err := os.ReadFile(filepath.Join(work, "debian/etc/searchd-catalog/searchd.toml"))
	c.check(err)
	// Every setting of the example is turned on, but those that name files.
	settings := regexp.MustCompile(`(?m)^# (\w+ = ([^"]|"[^/]|"/catalog))`).ReplaceAllString(string(example), "$1")
	config, file := testenv.WriteFile(t, "searchd.toml", settings), testenv.WriteFile(t, "a.csv", rows("k", 3))

	t.Chdir(t.TempDir())
	for _, variable := range []string{"HOME", "GOPATH", "GOMODCACHE", "GOROOT"} {
		t.Setenv(variable, t.TempDir())
	}
	for _, program := range []string{"go/searchd", "searchd-1.2.3-linux-" + runtime.GOARCH + "/searchd", "debian/usr/bin/searchd-catalog"} {
		c := newCatalog(t)
		c.program = filepath.Join(work, program)
		c.run(0, "ingest", file)
		s := c.serve("", "--config", config, "--store=", "--index=") // the example's machines do not exist
		c.has(s.get("/search?q=hedao"), "<mark>河道</mark>水位2")
		c.has(s.get("/"), "云岚市信息资源目录")
		s.stop()
	}
}
