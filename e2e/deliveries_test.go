//go:build unix

package e2e

import (
	"bytes"
	"database/sql"
	"encoding/json"
	"flag"
	"io/fs"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"searchd/internal/testenv"
)

var deliveries = flag.Bool("deliveries", false, "run the cases of later deliveries on the shared back ends too, and in a browser")

const (
	headings     = "名称,摘要,提供单位,开放类型,密级\n"
	firstEdition = headings + `低保对象名单,城乡低保对象的姓名和保障金额,云岚市民政局,无条件开放,
养老机构名录,已备案养老机构的地址和床位,云岚市民政局,无条件开放,
婚姻登记处,各登记处的办公时间,云岚市民政局,无条件开放,
救助站位置,流浪人员救助站的分布,云岚市民政局,无条件开放,
应急物资库,储备库的位置和库存zzsecret,云岚市民政局,无条件开放,
殡葬服务收费,各项服务的收费标准,云岚市民政局,无条件开放,
`
	// It closes one row, classifies one, retitles one, drops one and adds one.
	secondEdition = headings + `低保对象名单,城乡低保对象的姓名和保障金额,云岚市民政局,不予开放,
养老服务机构一览,已备案养老机构的地址和床位,云岚市民政局,无条件开放,
婚姻登记处,各登记处的办公时间,云岚市民政局,无条件开放,
救助站位置,流浪人员救助站的分布,云岚市民政局,无条件开放,
应急物资库,储备库的位置和库存zzsecret,云岚市民政局,无条件开放,秘密
社会组织年检,社会团体的年检结论,云岚市民政局,无条件开放,
`
	withIDs = "id," + headings + `ZY001,低保对象名单,城乡低保对象的姓名和保障金额,云岚市民政局,无条件开放,
ZY002,养老机构名录,已备案养老机构的地址和床位,云岚市民政局,无条件开放,
ZY003,婚姻登记处,各登记处的办公时间,云岚市民政局,无条件开放,
`
)

// office is a served catalog, with the commands of its operator. Its server's key is an admin's.
type office struct {
	*server
	public *server
}

func (o office) ingest(status int, name, content string, flags ...string) string {
	o.Helper()
	stdout, stderr := o.run(status, slices.Concat([]string{"ingest", testenv.WriteFile(o.T, name, content)}, flags)...)
	return stdout + stderr
}

// shows checks the titles that a client sees of a source, or of several with & between.
func (s *server) shows(sources string, want ...string) {
	s.Helper()
	got := slices.Sorted(maps.Values(s.titles("source=" + strings.ReplaceAll(sources, "&", "&source="))))
	if slices.Sort(want); !slices.Equal(got, want) {
		s.Errorf("%s has %v, want %v", sources, got, want)
	}
}

func (s *server) idOf(source, title string) string {
	s.Helper()
	for id, found := range s.titles("source=" + source) {
		if found == title {
			return id
		}
	}
	s.Fatalf("%s has no %s", source, title)
	return ""
}

func (s *server) must(status int, method, path, body string) string {
	s.Helper()
	got, text := s.ask(method, "/api/v1/"+path, strings.NewReader(body))
	if got != status {
		s.Errorf("%s %s: %d %s, want %d", method, path, got, text, status)
	}
	return text
}

// The cases share a server, so each has sources, providers and ids of its own.
func TestAYearOfDeliveries(t *testing.T) {
	t.Parallel()
	for name, open := range map[string]func(*testing.T) catalog{"embedded": newCatalog, "shared": func(t *testing.T) catalog {
		if !*deliveries {
			t.Skip("it needs -deliveries")
		}
		return sharedCatalog(t, testenv.OpenSearch(t))
	}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := open(t)
			s := c.serve(c.key("admin", "管理员"))
			for _, story := range []struct {
				name string
				tell func(office)
			}{
				{"an edition under another name", editionUnderAnotherName}, {"two files of one name", twoFilesOfOneName},
				{"a renamed department", renamedDepartment}, {"a stale file", staleFile}, {"corrections", corrections},
				{"an edited export", editedExport}, {"backup", backupCarriesAll},
			} {
				t.Run(story.name, func(t *testing.T) {
					inside := *s
					inside.T = t
					public := inside
					public.key = ""
					story.tell(office{&inside, &public})
				})
			}
		})
	}
}

func editionUnderAnotherName(o office) {
	const old, revised = "民政局目录", "民政局目录(修改版)"
	o.ingest(0, old+".csv", firstEdition)
	homes := o.idOf(old, "养老机构名录")
	said := o.ingest(1, revised+".csv", secondEdition)
	o.has(said, `searchd source merge 民政局目录 "民政局目录(修改版)"`)
	o.public.shows(old, "养老机构名录", "婚姻登记处", "救助站位置", "殡葬服务收费")
	o.has(o.ingest(1, old+".csv", firstEdition), "was erased")
	o.public.shows(old, "养老机构名录", "婚姻登记处", "救助站位置", "殡葬服务收费")

	o.run(0, "source", "merge", old, revised)
	o.public.shows(old+"&"+revised, "养老服务机构一览", "婚姻登记处", "救助站位置", "殡葬服务收费", "社会组织年检")
	o.has(o.public.get("/records/"+homes), "养老服务机构一览")
	said = o.ingest(1, revised+".csv", secondEdition)
	o.has(said, "0 created, 0 updated, 5 unchanged")
	o.has(said, "殡葬服务收费")

	// Undoing the merge brings the copies back, and undoing the edition reopens a row, but neither brings back the secret.
	o.run(1, "undo")
	o.run(0, "undo", "--yes")
	_, said = o.run(1, "undo", "2")
	o.has(said, "This reopens 1 record")
	o.has(said, "does not come back")
	o.run(0, "undo", "--yes", "2")
	o.public.shows(old+"&"+revised, "低保对象名单", "养老机构名录", "婚姻登记处", "救助站位置", "殡葬服务收费")
	o.eventually("no file has the secret", func() (clean bool) {
		clean = true
		_ = filepath.WalkDir(o.folder, func(path string, _ fs.DirEntry, _ error) error { // files come and go
			content, _ := os.ReadFile(path) //nolint:gosec // the folder is the test's own
			clean = clean && !bytes.Contains(content, []byte("zzsecret"))
			return nil
		})
		return clean
	})

	said = o.ingest(1, "第三版.csv", secondEdition, "--as-edition", "--dry-run")
	for _, line := range []string{"Hidden: ", "title: 养老机构名录 → 养老服务机构一览", "Created: ", "lacks 1 record"} {
		o.has(said, line)
	}
	o.ingest(1, "第三版.csv", secondEdition, "--as-edition")
	o.has(o.public.get("/records/"+homes), "养老服务机构一览")
	o.run(0, "source", "remove", old)
	o.shows(old + "&第三版")
	audit, _ := o.run(0, "audit")
	for _, action := range []string{"ingest", "merge", "undo", "remove"} {
		o.has(audit, action)
	}
}

func twoFilesOfOneName(o office) {
	const water, farming = "id,名称\nZY101,河道水位\nZY102,水库库容\nZY103,泵站运行\n", "id,名称\nZY101,粮食产量\nZY104,农机补贴\n"
	o.ingest(0, "目录.csv", water)
	o.has(o.ingest(1, "目录.csv", farming), "only shares its name")
	o.ingest(1, "目录.csv", farming)
	o.shows("目录", "河道水位", "水库库容", "泵站运行", "农机补贴")
	o.ingest(0, "目录.csv", "id,名称\nZY104,农机补贴\n", "--source", "目录", "--replace-source", "--yes")
	o.ingest(0, "目录.csv", "id,名称\nZY101,河道水位\nZY102,水库库容\n", "--source", "目录", "--replace-source", "--yes")
	o.shows("目录", "河道水位", "水库库容", "农机补贴")

	o.ingest(0, "清单.csv", "名称,提供单位\n公交线路,交通局\n")
	o.has(o.ingest(0, "清单.csv", "名称,提供单位\n中小学名录,教育局\n", "--source", "清单", "--replace-source", "--yes"), "were not deleted")
	o.shows("清单", "公交线路", "中小学名录")
}

func renamedDepartment(o office) {
	for source, ids := range map[string][2]string{"有编号": {"WS1", "WS2"}, "无编号": {}} {
		rows := func(provider, opening string) string {
			return "id,名称,提供单位,开放类型\n" + ids[0] + "," + source + "医院名录," + provider + "," + opening + "\n" + ids[1] + "," + source + "接种门诊," + provider + ",\n"
		}
		o.ingest(0, source+".csv", rows("云岚市卫生和计划生育委员会", ""))
		id := o.idOf(source, source+"接种门诊")
		o.has(o.ingest(0, source+".csv", rows("云岚市卫生健康委员会", "不予开放")), "0 created, 2 updated")
		if found := o.public.titles("match=all&q=卫生健康委员会&source=" + source); len(found) != 1 || found[id] == "" {
			o.Errorf("the new name finds %v, want %s", found, id)
		}
	}
}

func staleFile(o office) {
	file := strings.NewReplacer("ZY", "JY", "民政", "教育").Replace(withIDs)
	o.ingest(0, "教育.csv", file)
	o.must(http.StatusNoContent, http.MethodDelete, "records/JY003", "")
	for id, row := range map[string]string{"JY001": "低保对象名单,,云岚市教育局,不予开放,", "JY002": "更正后的名录,,云岚市教育局,无条件开放,"} {
		request, err := http.NewRequestWithContext(o.Context(), http.MethodPut, o.url+"/api/v1/records/"+id, strings.NewReader(headings+row))
		o.check(err)
		request.Header = http.Header{"Authorization": {"Bearer " + o.key}, "If-Match": {"*"}}
		answer, err := o.client.Do(request)
		o.check(err)
		o.check(answer.Body.Close())
	}
	o.has(o.ingest(0, "教育.csv", file), "Passed over 3 records")
	o.public.shows("教育", "更正后的名录")
	o.has(o.ingest(0, "教育.csv", strings.Replace(file, "保障金额", "金额", 1)), "stays under a stricter marking")
	o.public.shows("教育", "更正后的名录")
	o.ingest(0, "教育.csv", file, "--overwrite")
	o.public.shows("教育", "低保对象名单", "养老机构名录", "婚姻登记处")
}

func corrections(o office) {
	file := strings.NewReplacer("ZY", "TJ", "民政", "统计").Replace(withIDs)
	o.ingest(0, "统计.csv", file)
	o.run(0, "edit", "TJ001", "--set", "title=低保名册", "--set", "category=矿藏", "--set", "opening=有条件开放")
	o.run(1, "edit", "--source", "统计", "--set", "region=杭州市")
	o.run(0, "edit", "--source", "统计", "--set", "region=杭州市", "--yes")
	o.run(0, "delete", "TJ003")
	o.has(o.ingest(0, "统计.csv", file), "3 unchanged")
	o.public.shows("统计", "低保名册", "养老机构名录")
	if found := o.public.titles("region=330100&category=ZCC00"); len(found) != 1 || found["TJ001"] == "" {
		o.Errorf("the corrected region and class find %v", found)
	}
	said := o.ingest(0, "统计.csv", strings.NewReplacer("对象名单,城乡低保对象的姓名和保障金额,云岚市统计局,无条件开放", "人员,,云岚市统计局,不予开放", "办公时间", "地址").Replace(file))
	for _, part := range []string{"has changed the title of the record TJ001", "stricter opening type", "withdrawn the record TJ003"} {
		o.has(said, part)
	}
	o.public.shows("统计", "养老机构名录")
	history, _ := o.run(0, "history", "TJ001")
	o.has(history, "a later file has changed it to 低保人员")
	o.run(0, "edit", "TJ001", "TJ003", "--reset")
	o.shows("统计", "低保人员", "养老机构名录", "婚姻登记处")

	bound := *o.server
	key, _ := o.run(0, "key", "create", "--role", "write", "--source", "统计", "统计上传")
	bound.key = strings.TrimSpace(key)
	bound.must(http.StatusForbidden, http.MethodPost, "withdrawals?id=JY001", "")
	bound.must(http.StatusForbidden, http.MethodPost, "undo/1?confirm=true", "")
	bound.must(http.StatusForbidden, http.MethodPost, "merge/统计?into=教育", "")
	o.has(bound.must(http.StatusOK, http.MethodPost, "withdrawals?q=养老机构名录", ""), `"deleted":1`)
	bound.must(http.StatusConflict, http.MethodPost, "undo/last", "")
	bound.must(http.StatusOK, http.MethodPost, "undo/last?confirm=true", "")
	bound.must(http.StatusConflict, http.MethodPost, "corrections?id=TJ001", `{"set": {"security": "秘密"}}`)
	o.run(0, "source", "rename", "统计", "统计局")
	o.has(bound.must(http.StatusOK, http.MethodPost, "corrections?id=TJ002", `{"set": {"provider": "云岚市调查队"}}`), `"after":"云岚市调查队"`)
	o.has(o.get("/api/v1/sources/统计局"), `"providers":["云岚市统计局","云岚市调查队"]`)
}

func editedExport(o office) {
	o.ingest(0, "人社.json", `{"id": "RS1", "standard": "db23", "source": "人社", "title": "参保人员", "abstract": "", "keywords": [], "providers": [{"name": "人社局", "phones": ["1"]}],
		"lineage": "业务系统", "items": [{"name": "险种", "data_type": "字符型"}, {"name": "身份证号", "sensitivity": "敏感"}]}`)
	exported, _ := o.run(0, "export", "--format", "csv", "--source", "人社")
	o.has(o.ingest(0, "导出.csv", exported), "1 unchanged")
	o.has(o.ingest(0, "导出.csv", strings.Replace(exported, "参保人员", "参保人员名册", 1)), "1 updated")
	record := o.get("/api/v1/records/RS1")
	for _, part := range []string{`"title":"参保人员名册"`, `"source":"人社"`, `"standard":"db23"`, "身份证号", "字符型", "业务系统"} {
		o.has(record, part)
	}
	if strings.Contains(o.public.get("/api/v1/records/RS1"), "身份证号") {
		o.Error("the public sees the sensitive item")
	}
}

func backupCarriesAll(o office) {
	file, restored := filepath.Join(o.TempDir(), "backup.zip"), newCatalog(o.T)
	o.must(http.StatusOK, http.MethodPatch, "sources/教育", `{"columns": {"别名": "keywords"}}`)
	o.run(0, "delete", "JY002")
	o.run(0, "backup", file)
	restored.run(0, "restore", file)
	for _, command := range []string{"history --json --size 100", "history --json TJ002", "source show --json 教育", "history --json --load 2"} {
		want, _ := o.run(0, strings.Fields(command)...)
		if got, _ := restored.run(0, strings.Fields(command)...); got != want || !json.Valid([]byte(got)) {
			o.Errorf("%s gives\n%s\nwant\n%s", command, got, want)
		}
	}
	restored.run(0, "undo", "--yes")
	restored.run(0, "check")
}

func TestDeliveriesThroughTheStaffPages(t *testing.T) {
	if !*deliveries {
		t.Skip("it needs -deliveries")
	}
	needs(t, "browser", "node", "chromium", "node_modules/playwright-core", "node_modules/axe-core")
	t.Parallel()
	c := newCatalog(t)
	c.serve(c.key("admin", "管理员")).drive("node", "--test", "--test-reporter=spec", "deliveries.test.js")
}

func TestFormatOneOpensWholeAfterKillsDuringItsMigration(t *testing.T) {
	records, err := os.ReadFile("testdata/format-1/records.jsonl")
	c := newCatalog(t)
	c.check(err)
	c.check(os.CopyFS(c.folder, os.DirFS("testdata/format-1/data")))
	// Copies make the migration last. It has begun once the log grows.
	c.sql(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 8000)
		INSERT INTO records SELECT 1000 + i, 'copy' || i, 'copies' || (i % 40), changed_at, public, 0, 0, 0, digest, record, original FROM n, records WHERE id = 'changed'`)
	cutShort := 0
	for _, after := range []time.Duration{0, 10 * time.Millisecond, 40 * time.Millisecond} {
		migrating := c.command("history")
		c.check(migrating.Start())
		for start := time.Now(); time.Since(start) < 10*time.Second; time.Sleep(time.Millisecond) {
			if _, err := os.Stat(filepath.Join(c.folder, "catalog.db-wal")); err == nil {
				break
			}
		}
		time.Sleep(after)
		_, _ = migrating.Process.Kill(), migrating.Wait() // it may have ended
		db, err := sql.Open("sqlite", filepath.Join(c.folder, "catalog.db"))
		c.check(err)
		var format int
		c.check(db.QueryRowContext(t.Context(), "SELECT format FROM meta").Scan(&format))
		if c.check(db.Close()); format == 1 {
			cutShort++
		}
	}
	c.run(0, "history")
	c.sql("DELETE FROM records WHERE id LIKE 'copy%'")
	if exported, _ := c.run(0, "export"); stated(t, exported) != stated(t, string(records)) || cutShort == 0 {
		t.Errorf("after %d kills before the migration's end, it has\n%s", cutShort, exported)
	}
	// Its records take part in all that is new.
	c.run(0, "edit", "changed", "--set", "title=更正")
	c.run(0, "undo")
	history, _ := c.run(0, "history", "changed")
	c.has(history, "旧名称 → 河道水位")
	c.has(history, "更正 → 河道水位")
}
