//go:build unix

package e2e

import (
	"bytes"
	"encoding/json"
	"mime/multipart"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"searchd/internal/testenv"
)

// sharedCatalog has an empty store in PostgreSQL, and its index at some URLs.
func sharedCatalog(t *testing.T, index string) catalog {
	c := newCatalog(t)
	c.environment = []string{"SEARCHD_STORE=" + testenv.Postgres(t), "SEARCHD_INDEX=" + index}
	return c
}

func TestMoveTakesTheCatalogOverWhole(t *testing.T) {
	shared, embedded := sharedCatalog(t, testenv.OpenSearch(t)), newCatalog(t)
	embedded.check(os.CopyFS(embedded.folder, os.DirFS("testdata/format-1/data")))
	embedded.run(0, "ingest", demo)
	embedded.run(0, "edit", "changed", "--set", "region=杭州市")
	s := embedded.serve(embedded.key("admin", "a"))
	var feed struct{ Next string }
	embedded.check(json.Unmarshal([]byte(s.get("/api/v1/changes?size=3")), &feed))
	answers := func(s *server) (all []string) {
		for path := range strings.FieldsSeq(`search?q=江面 search?q=空气质量&explain=true versions/changed versions/deleted originals/hidden audit keys loads sources history/changed profiles changes?since=` + feed.Next) {
			all = append(all, regexp.MustCompile(`"next_cursor":"[^"]*"`).ReplaceAllString(s.get("/api/v1/"+path), ""))
		}
		return all
	}
	before := answers(s)
	_, refusal := shared.run(1, "backup", filepath.Join(t.TempDir(), "nothing.zip"))
	shared.has(refusal, "there is no catalog")
	_, refusal = shared.run(1, "move", "--data", embedded.folder)
	shared.has(refusal, "stop it first")
	s.stop()
	shared.run(0, "move", "--data", embedded.folder)
	_, refusal = shared.run(1, "move", "--data", embedded.folder)
	shared.has(refusal, "already has records")

	for i, after := range answers(shared.serve(s.key)) {
		if after != before[i] {
			t.Errorf("before the move:\n%.2000s\nafter it:\n%.2000s", before[i], after)
		}
	}
	// A backup takes it back, or into another database.
	backup, back, other := filepath.Join(t.TempDir(), "backup.zip"), newCatalog(t), sharedCatalog(t, "")
	shared.run(0, "backup", backup)
	back.run(0, "restore", backup)
	other.run(0, "restore", backup)
	want, _ := embedded.run(0, "export")
	for _, c := range []catalog{shared, back, other} {
		if got, _ := c.run(0, "export"); got != want {
			t.Error("the records differ")
		}
		hits, _ := c.run(0, "search", "江面")
		c.has(hits, "河道水位")
		c.run(0, "check")
	}
	if _, err := os.Stat(shared.folder); err == nil {
		t.Error("a data folder was made, though nothing is kept in it")
	}
}

// form posts fields, and a file if it is not "", as a browser does.
func (s *server) form(path, file string, fields ...string) (status int, page string) {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	for field := range slices.Chunk(fields, 2) {
		s.check(form.WriteField(field[0], field[1]))
	}
	if file != "" {
		part, err := form.CreateFormFile("file", "a.csv")
		s.check(err)
		_, err = part.Write([]byte(file))
		s.check(err)
	}
	s.check(form.Close())
	s.contentType = form.FormDataContentType()
	return s.ask(http.MethodPost, path, &body)
}

func TestProcessesShareKeysSignInsAndDictionaries(t *testing.T) {
	index := testenv.OpenSearch(t)
	c := sharedCatalog(t, index)
	key := c.key("write", "a")
	first, second := c.serve(key), c.serve(key)
	if status, text := first.upload("id,名称,提供单位\na,河道水位,水务局\n"); status != http.StatusOK || second.search("q=水位").Total != 1 {
		t.Fatalf("a write to one is not found on the other: %d %s", status, text)
	}

	// Cookies go by host and not by port, so this browser is behind a balancer.
	jar, err := cookiejar.New(nil)
	c.check(err)
	browser := &http.Client{Jar: jar}
	here := &server{catalog: c, url: first.url, client: browser, contentType: "application/x-www-form-urlencoded"}
	there := &server{catalog: c, url: second.url, client: browser}
	here.ask(http.MethodPost, "/staff", strings.NewReader("key="+key))
	field := func(page, name string) string {
		return append(regexp.MustCompile(`name="`+name+`" value="(\w+)"`).FindStringSubmatch(page), "", "")[1]
	}
	token := field(there.get("/staff/upload"), "token")
	for file, want := range map[string]int{"名称\n雨量\n": http.StatusOK, "名称,密级\n靶场,机密\n": http.StatusGone} {
		_, preview := here.form("/staff/upload", file, "token", token)
		if status, _ := there.form("/staff/upload/confirm", "", "token", token, "ticket", field(preview, "ticket")); status != want {
			t.Errorf("%q is confirmed on the other process with %d, want %d", file, status, want)
		}
	}

	files := t.TempDir()
	c.run(0, "files", "get", files)
	providers := filepath.Join(files, "dictionaries", "providers.txt")
	c.check(os.WriteFile(providers, []byte("只有一个名字\n"), 0o600))
	c.run(1, "files", "put", files)
	c.check(os.WriteFile(providers, []byte("市水务局,水务局\n"), 0o600))
	c.check(os.WriteFile(filepath.Join(files, "dictionaries", "synonyms.txt"), []byte("河道,江面\n"), 0o600))
	c.run(0, "files", "put", files)
	for _, s := range []*server{first, second} {
		c.eventually("both have the dictionaries", func() bool {
			found := s.search("match=all&q=江面&provider=" + url.QueryEscape("水务局"))
			return found.Total == 1 && found.Facets["provider"][0].Value == "市水务局"
		})
	}

	testenv.DeleteIndex(t, index)
	c.eventually("a deleted index is built again", func() bool {
		_, text := second.ask(http.MethodGet, "/api/v1/search", nil)
		return strings.HasPrefix(text, `{"total":2,`)
	})
	c.run(0, "reindex")
	c.run(0, "key", "revoke", "a")
	for _, s := range []*server{first, second} {
		if status, _ := s.ask(http.MethodGet, "/api/v1/search", nil); status != http.StatusUnauthorized {
			t.Errorf("a revoked key gets %d", status)
		}
	}
	if strings.Contains(there.get("/staff/upload"), `type="file"`) {
		t.Error("its sign-in still works")
	}
	first.stop()
	second.stop()
}

func TestWrongBackEndsAreRefusedWithoutTheirPasswords(t *testing.T) {
	c := newCatalog(t)
	for _, args := range [][]string{
		{"--store", "mysql://a:secret@127.0.0.1/b"}, {"--store", "postgres://a:secret@127.0.0.1:port/b"}, {"--index", "a:secret\"@127.0.0.1"},
		{"--store", "postgres://a:1@secret@127.0.0.1/b"},
		{"--index", "http://a:secret@127.0.0.1/Upper"}, {"--index", "http://a:secret@127.0.0.1/a,http://127.0.0.1/b"},
		{"--index", "https://a:secret@127.0.0.1", "--index-ca", demo}, {"--store", "postgres://a:secret@127.0.0.1/b", "--dictionaries", "."},
	} {
		if _, refusal := c.run(2, append(args, "check")...); strings.Contains(refusal, "secret") {
			t.Errorf("the password is in %s", refusal)
		}
	}
	_, refusal := c.run(1, "check", "--store", "postgres://a:secret@127.0.0.1:"+c.freePort()+"/b")
	if c.has(refusal, "the store cannot be reached"); strings.Contains(refusal, "secret") {
		t.Errorf("the password is in %s", refusal)
	}
}
