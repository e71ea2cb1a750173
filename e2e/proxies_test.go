//go:build unix

package e2e

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"searchd/internal/testenv"
)

// startProxy runs a program of the system's until the end of the test, with a configuration for an address of its own.
func (c catalog) startProxy(program string, configuration func(address string) string, args ...string) (address string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	c.check(err)
	address = listener.Addr().String()
	c.check(listener.Close())
	file := testenv.WriteFile(c.T, "configuration", configuration(address))
	command := exec.CommandContext(c.Context(), program, append(args, file)...)
	command.Dir = filepath.Dir(file)
	c.check(command.Start())
	c.Cleanup(func() { _ = command.Wait() }) // the end of the test has killed it
	c.eventually(program+" listens", func() bool {
		connection, err := net.Dial("tcp", address)
		return err == nil && connection.Close() == nil
	})
	return address
}

func TestNginxConfigurationOfTheDocsWorks(t *testing.T) {
	const nginx = "/usr/sbin/nginx"
	needs(t, "proxy", nginx)
	c := newCatalog(t)
	s := c.serve(c.key("write", "a"), "--base-path", "/catalog", "--trusted-proxies", "127.0.0.1")
	page, err := os.ReadFile("../docs/operations.md")
	c.check(err)
	location := regexp.MustCompile("(?s)```nginx\n(.*?)```").FindStringSubmatch(string(page))[1]
	location = strings.Replace(location, "http://127.0.0.1:8080", strings.TrimSuffix(s.url, "/catalog"), 1)
	s.url = "http://" + c.startProxy(nginx, func(address string) string {
		configuration := "daemon off; master_process off; pid nginx.pid; events {} http { access_log off; "
		for _, kind := range []string{"client_body", "proxy", "fastcgi", "uwsgi", "scgi"} {
			configuration += kind + "_temp_path " + kind + "; "
		}
		return configuration + "server { listen " + address + ";\n" + location + "}}"
	}, "-p", ".", "-e", "stderr", "-c") + "/catalog"

	// More than nginx takes by default, and than it would hold in memory.
	_, summary := s.upload(`{"id": "a/b", "title": "河道水位"}` + strings.Repeat("\n", 2<<20))
	c.has(summary, `"created":1`)
	c.has(s.get("/api/v1/records/a%2Fb"), "河道水位")
	c.has(s.get("/robots.txt"), s.url+"/sitemap.xml")
	if status, _ := s.ask(http.MethodPost, "/api/v1/records", io.MultiReader(strings.NewReader(rows("k", 1)))); status != http.StatusOK {
		t.Errorf("an upload of no stated length gets %d", status)
	}
}

func TestCatalogWorksBehindPgBouncer(t *testing.T) {
	const pgbouncer = "/usr/sbin/pgbouncer"
	direct, err := url.Parse(testenv.Postgres(t))
	needs(t, "pooler", pgbouncer)
	c := newCatalog(t)
	c.check(err)
	through := func(settings string) string {
		if os.Getuid() == 0 {
			settings += "\nuser = nobody"
		}
		return "postgres://searchd@" + c.startProxy(pgbouncer, func(address string) string {
			_, port, _ := net.SplitHostPort(address)
			return fmt.Sprintf("[databases]\ncatalog = host=%s port=%s dbname=%s user=%s connect_query='SET search_path = %s'\n"+
				"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = %s\nunix_socket_dir =\nauth_type = any\n"+
				"pool_mode = transaction\nserver_round_robin = 1\ndefault_pool_size = 4\n%s\n",
				direct.Hostname(), direct.Port(), direct.Path[1:], direct.User.Username(), direct.Query().Get("search_path"), port, settings)
		}) + "/catalog?sslmode=disable"
	}
	pooled := through("")
	for _, address := range []string{pooled, through("ignore_startup_parameters = search_path")} {
		_, refusal := c.run(1, "key", "list", "--store", address+"&search_path=other")
		c.has(refusal, "ALTER ROLE")
	}

	c.environment = []string{"SEARCHD_STORE=" + pooled}
	s := c.serve(c.key("write", "a"), demo)
	var clients sync.WaitGroup
	for i := range 6 {
		clients.Go(func() {
			for range 5 {
				written, _ := s.upload(rows(fmt.Sprint("k", i, "-"), 10))
				if found, text := s.ask(http.MethodGet, "/api/v1/search?q=养老", nil); written != http.StatusOK || found != http.StatusOK {
					t.Errorf("a write gets %d, and a search %d %.200s", written, found, text)
				}
			}
		})
	}
	clients.Wait()
	secret := newSecret()
	s.upload(secret.record())
	s.erase(secret)
	c.run(0, "backup", filepath.Join(t.TempDir(), "backup.zip"))
	c.run(0, "check")
}
