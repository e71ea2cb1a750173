package importer

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"searchd/catalog"
	"searchd/internal/intake/filelist"
	"searchd/internal/storage/store"
	"searchd/internal/testenv"
)

type fixture struct {
	*testing.T
	store   *store.Store
	options Options
	last    *Summary
}

func newFixture(t *testing.T) *fixture {
	open, at := store.Open, filepath.Join(t.TempDir(), "db")
	if testenv.OnSharedBackEnds(t) {
		open, at = store.OpenPostgres, testenv.Postgres(t)
	}
	s, err := open(t.Context(), at)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return &fixture{T: t, store: s}
}

// load reads rows, each the inside of a JSON object with ' for ", and checks
// the summary against a list like "2 created, 1 rejected".
func (f *fixture) load(file, want string, rows ...string) {
	f.Helper()
	loader := New(f.store, f.options)
	text := strings.ReplaceAll("{"+strings.Join(rows, "}\n{")+"}", "'", `"`)
	if err := loader.Read(f.Context(), file, strings.NewReader(text)); err != nil {
		f.Fatal(err)
	}
	s := loader.Summary()
	var got []string
	names := strings.Fields("created updated unchanged rejected tightened erased")
	for i, count := range []int{s.Created, s.Updated, s.Unchanged, s.Rejected, s.Tightened, s.Erased} {
		if count > 0 {
			got = append(got, fmt.Sprint(count, " ", names[i]))
		}
	}
	if f.last = s; strings.Join(got, ", ") != want || s.Read != len(rows) {
		f.Errorf("read %d: %v, want %s; findings %v", s.Read, got, want, s.Findings)
	}
}

// abstracts has the abstract of each record that the audience may see, by id.
func (f *fixture) abstracts(audience catalog.Audience) map[string]string {
	changes, err := f.store.Changes(f.Context(), 0, 10_000)
	if err != nil {
		f.Fatal(err)
	}
	abstracts := map[string]string{}
	for _, c := range changes {
		if c.Record != nil && c.Record.View(audience) != nil {
			abstracts[c.ID] = c.Record.Abstract
		}
	}
	return abstracts
}

func (f *fixture) shows(audience catalog.Audience, want ...string) {
	f.Helper()
	if got := slices.Sorted(maps.Values(f.abstracts(audience))); !slices.Equal(got, want) {
		f.Errorf("audience %d sees %v, want %v", audience, got, want)
	}
}

func TestLoadingAFileTwiceChangesNothing(t *testing.T) {
	f := newFixture(t)
	rows := []string{"'id':'a','title':'甲'", "'title':'甲','id':'a'", "'title':'乙'", "'title':'乙'", "'title':'乙','abstract':'x'", "'abstract':'x'"}
	f.load("a.json", "3 created, 2 unchanged, 1 rejected", rows...)
	f.load("copy/a.jsonl.gz", "5 unchanged, 1 rejected", rows...)
	if head, _ := f.store.Head(t.Context()); head != 3 {
		t.Errorf("the store is at change %d", head)
	}
}

func TestIDIsAHashOfSourceTitleProviderAndLink(t *testing.T) {
	f := newFixture(t)
	f.load("dir/s.2024.json.gz", "1 created", "'title':'t','provider':'pp','url':'u','abstract':'x'")
	want := fmt.Sprintf("%x", sha256.Sum256([]byte("6:s.20241:t2:pp1:u")))[:20]
	if got := f.abstracts(catalog.Public); got[want] != "x" {
		t.Errorf("ids %v, want %s", got, want)
	}
}

func TestRowsThatShareAHashKeepTheirIDsWhenTheFileChanges(t *testing.T) {
	f := newFixture(t)
	row := func(abstract string) string { return "'title':'年报','abstract':'" + abstract + "'" }
	f.load("a", "3 created", row("a"), row("b"), row("c"))
	before := f.abstracts(catalog.Public)
	f.load("a", "1 created, 3 unchanged", row("new"), row("c"), row("a"), row("b"))
	f.load("a", "2 updated, 2 unchanged", row("c")+",'size':1", row("new"), row("b")+",'size':2", row("a"))
	after := f.abstracts(catalog.Public)
	for id, abstract := range before {
		if after[id] != abstract {
			t.Errorf("%s was %s and is now %s", id, abstract, after[id])
		}
	}
	f.shows(catalog.Public, "a", "b", "c", "new")
}

func TestChangedRowsAreUpdatedAcrossBatches(t *testing.T) {
	f := newFixture(t)
	rows := make([]string, batchRows+10)
	for _, want := range []string{"created", "updated"} {
		for i := range rows {
			rows[i] = fmt.Sprintf("'title':'t%d','abstract':'%s'", i, want)
		}
		f.load("a", fmt.Sprint(len(rows), " ", want), rows...)
	}
}

func TestIDOfAnotherRecordIsAConflict(t *testing.T) {
	const id = "'mdId':'metadata_001',"
	f := newFixture(t)
	f.load("民政", "1 created", id+"'title':'低保','provider':'民政局','abstract':'first'")
	f.load("民政", "1 rejected", id+"'title':'低保','provider':'水务局'")
	f.load("其他", "1 rejected", id+"'title':'水位','provider':'民政局'")
	if message := f.last.Findings[0].String(); !strings.Contains(message, "其他:1") || !strings.Contains(message, "--overwrite") {
		t.Errorf("message %s", message)
	}
	f.load("水务", "1 rejected", id+"'title':'水位','provider':'水务局','密级':'机密'")
	f.load("水务", "1 rejected", id+"'title':'水位','provider':'水务局','共享类型':'不予共享'")
	f.shows(catalog.Public, "first")

	f.load("民政", "1 updated", id+"'title':'低保名册','provider':'民政局'")
	f.load("民政2025", "1 updated", id+"'title':'低保名册','provider':'民政局'")
	f.options.Overwrite = true
	f.load("水务", "1 updated", id+"'title':'水位','provider':'水务局','abstract':'taken'")
	f.shows(catalog.Public, "taken")
}

func TestOneIDTwiceInAFileKeepsTheFirst(t *testing.T) {
	f := newFixture(t)
	rows := []string{"'id':'a','title':'甲','abstract':'1'", "'id':'a','title':'甲','abstract':'2'"}
	f.load("a", "1 created, 1 rejected", rows...)
	f.load("a", "1 unchanged, 1 rejected", rows...)
	f.shows(catalog.Public, "1")
}

func TestRejectedUpdateStillTightens(t *testing.T) {
	for name, update := range map[string]string{
		"with no title":      "'id':'a','共享类型':'不予共享'",
		"under --strict":     "'id':'a','title':'甲','published':'?','密级':'内部'",
		"that is broken off": "'id':'a','title':'甲','开放类型':'不予开放','x':",
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			f.options.Reading.Strict = true
			f.load("a", "1 created", "'id':'a','title':'甲','abstract':'kept'")
			f.load("a", "1 rejected, 1 tightened", update)
			f.load("a", "1 rejected", update)
			f.shows(catalog.Public)
			f.shows(catalog.Internal, "kept")
		})
	}
}

func TestClassifiedUpdateErasesOnlyItsOwnRecord(t *testing.T) {
	f := newFixture(t)
	const a, b, c, marked = "'title':'年报','abstract':'a'", "'title':'年报','abstract':'b'", "'id':'c','title':'丙'", ",'密级':'秘密'"
	f.load("a", "3 created", a, b, c)
	f.load("a", "1 unchanged, 2 rejected, 2 erased", b+marked, a, c+marked)
	f.load("a", "1 unchanged, 2 rejected", b+marked, a, c+marked)
	f.load("a", "1 rejected", b+marked)
	f.shows(catalog.Internal, "a")
}

func TestSummarySaysWhatIsHiddenAndWhy(t *testing.T) {
	f := newFixture(t)
	f.load("a", "4 created, 1 unchanged", "'title':'a','密级':'内部'", "'title':'b','共享类型':'暂不共享'", "'title':'b','共享类型':'暂不共享'",
		"'title':'c','信息项':[{'name':'x','敏感属性':'敏感'},'y']", "'title':'d','备注':'x'")
	s := f.last
	if s.Hidden != 2 || s.HiddenItems != 1 || s.Extensions["备注"] != 1 ||
		!maps.Equal(s.HiddenReasons, map[string]int{"security-internal": 1, "not-shared": 1}) {
		t.Errorf("summary %+v", s)
	}
}

func TestFolderIsLoadedPastItsBadFiles(t *testing.T) {
	f, folder := newFixture(t), t.TempDir()
	for name, text := range map[string]string{
		"a.json": `{"title":"a"}`, "b.csv": "x,y", "sub/c": `{"title":"c"}`, "README.md": "#", ".git/d.json": "?", "data/catalog.json": "?",
	} {
		path := filepath.Join(folder, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	loader := New(f.store, Options{})
	err := loader.Files(t.Context(), filelist.List([]string{filepath.Join(folder, "missing"), folder}, filepath.Join(folder, "data"), nil))
	if s := loader.Summary(); err != nil || s.Created != 2 || s.Files != 4 || s.FailedFiles != 2 || s.Warnings != 1 {
		t.Errorf("summary %+v, %v", s, err)
	}
}

func TestClassifiedRowErasesItsRecordThoughANewRowSharesItsHash(t *testing.T) {
	f := newFixture(t)
	f.load("a", "1 created", "'title':'名单','abstract':'a'")
	f.load("a", "1 created, 1 rejected, 1 erased", "'title':'名单','abstract':'b'", "'title':'名单','abstract':'a','密级':'机密'")
	f.shows(catalog.Internal, "b")
}

func TestBareIDAndMarkingFromAnotherFileTakeEffect(t *testing.T) {
	f := newFixture(t)
	f.load("2023", "1 created", "'id':'a','title':'甲','provider':'民政局'")
	f.load("2024", "1 rejected, 1 erased", "'id':'a','密级':'秘密'")
	f.load("2025", "1 created", "'id':'a','title':'甲'")
}

func TestStrictestMarkingHoldsAmongRowsWithOneID(t *testing.T) {
	const plain = "'id':'a','title':'甲','abstract':'x'"
	const unshared, classified = plain + ",'共享类型':'不予共享'", plain + ",'密级':'秘密'"
	f := newFixture(t)
	f.load("a", "2 rejected", classified, plain)
	f.load("a", "1 created, 1 rejected, 1 tightened", plain, unshared)
	f.load("a", "1 unchanged, 1 rejected", plain, unshared)
	f.shows(catalog.Public)
	f.load("a", "1 updated", plain)
	f.shows(catalog.Public, "x")
	f.load("a", "1 unchanged, 1 rejected, 1 erased", plain, classified)
	f.load("a", "2 rejected", plain, classified)
	f.shows(catalog.Internal)
}

func TestFilesOfOneNameDoNotOverwriteEachOther(t *testing.T) {
	f := newFixture(t)
	for range 2 {
		loader := New(f.store, Options{})
		for _, name := range []string{"学校", "医院"} {
			row := `{"id": "metadata_001", "title": "` + name + `", "abstract": "` + name + `"}`
			if err := loader.Read(t.Context(), name+"/目录.json", strings.NewReader(row)); err != nil {
				t.Fatal(err)
			}
		}
		if s := loader.Summary(); s.Rejected != 1 || s.Updated != 0 {
			t.Errorf("summary %+v", s)
		}
	}
	f.shows(catalog.Public, "学校")
}

func TestContractHoldsOnSharedBackEnds(t *testing.T) {
	testenv.Contract(t, TestLoadingAFileTwiceChangesNothing, TestRowsThatShareAHashKeepTheirIDsWhenTheFileChanges, TestIDOfAnotherRecordIsAConflict,
		TestRejectedUpdateStillTightens, TestClassifiedUpdateErasesOnlyItsOwnRecord, TestStrictestMarkingHoldsAmongRowsWithOneID,
		TestMarkingsOfTwoEditionsInOneRunReachEachOther, TestRetitledRowKeepsItsIDThereAndBack)
}
