package web_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"mime/multipart"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"searchd/internal/storage/store"
	"searchd/web"
)

const records = "/api/v1/records"

// withFile returns the site for a client that sends a form, and that form.
func (s site) withFile(name, content string, fields ...string) (site, string) {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	for pair := range slices.Chunk(fields, 2) {
		s.check(form.WriteField(pair[0], pair[1]))
	}
	file, err := form.CreateFormFile("file", name)
	s.check(err)
	_, err = file.Write([]byte(content))
	s.check(err)
	s.check(form.Close())
	return s.sending("Content-Type", form.FormDataContentType()), body.String()
}

func TestEveryWriteAndEveryAdminRouteNeedsItsRole(t *testing.T) {
	s := newSite(t).with(web.Options{InternalView: true})
	reader, writer := s.as(store.Read, ""), s.as(store.Write, "")
	checked := 0
	for _, r := range web.Routes(s.handler) {
		admin := strings.HasPrefix(r.Path, "/api/v1/keys") || r.Path == "/api/v1/audit"
		if !strings.HasPrefix(r.Path, "/api/v1/") || (!admin && (r.Method == http.MethodGet || r.Method == http.MethodHead)) {
			continue
		}
		s.do(r.Method, r.Path, "", 401)
		if reader.do(r.Method, r.Path, "", 403); admin {
			writer.do(r.Method, r.Path, "", 403)
		}
		checked++
	}
	if checked < 7 {
		t.Errorf("only %d routes were checked", checked)
	}
}

func TestKeyWorksUntilItIsRevoked(t *testing.T) {
	var log bytes.Buffer
	s := newSite(t).with(web.Options{Logger: slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))})
	admin := s.as(store.Admin, "")
	var created struct{ Key string }
	s.check(json.Unmarshal([]byte(admin.post("/api/v1/keys", `{"name": "局/处", "role": "read"}`, 201)), &created))
	admin.post("/api/v1/keys", `{"name": "局/处", "role": "write"}`, 409)
	admin.post("/api/v1/keys", `{"name": "乙", "role": "admin", "source": "乙"}`, 400)

	holder := s.sending("Authorization", "Bearer "+created.Key)
	if answer := holder.ask(http.MethodGet, "/api/v1/search?q=zzsought", ""); answer.Header().Get("Cache-Control") != "private, no-store" {
		t.Errorf("a proxy may keep this: %v", answer.Header())
	}
	if inside, public := holder.search("").Total, s.search("").Total; inside <= public {
		t.Errorf("a key sees %d records, and the public %d", inside, public)
	}
	admin.do(http.MethodDelete, "/api/v1/keys/局%2F处", "", 204)
	for _, target := range []string{"/api/v1/search", "/", "/oai?verb=Identify", "/api/3/action/package_list", "/catalog.jsonld"} {
		holder.get(target, 401)
		s.sending("X-CKAN-API-Key", "guess").get(target, 401)
	}
	audit := admin.get("/api/v1/audit", 200)
	s.has(audit, `"action":"revoke-key","subject":"局/处","outcome":"revoked"`, `"action":"create-key","subject":"局/处","outcome":"read"`)
	s.has(log.String(), "key_name=局/处", "request_id=")
	if all := audit + admin.get("/api/v1/keys", 200) + log.String(); strings.Contains(all, created.Key) || strings.Contains(all, "zzsought") {
		t.Errorf("a key or a query was kept: %s", all)
	}
}

func TestAnsweredUploadIsSearchable(t *testing.T) {
	s := emptySite(t)
	writer := s.as(store.Write, "")
	const file = "名称,提供单位\n河道水位,水务局\n,水务局\n"
	s.has(writer.post(records+"?dry_run=true", file, 200), `"read":2,"created":1,"updated":0,"unchanged":0,"rejected":1`, `"name":"提供单位","place":"providers.name"`)
	if s.search("").Total != 0 {
		t.Error("a dry run stored something")
	}
	sender, form := writer.withFile("水务局.csv", file)
	s.has(sender.post(records, form, 200), `"created":1`)
	s.has(writer.post(records, file, 200), `"created":1`)
	s.has(writer.post(records+"?source=水务局", file, 200), `"unchanged":1`)
	s.has(s.get("/api/v1/search?q=水位&facets=source", 200), `"total":2`, `"value":"write"`, `"value":"水务局"`)

	sender.post(records, form[:len(form)-60], 400)
	writer.post(records, "", 422)
	s.has(writer.post(records+"?lang=zh", "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", 422), `"findings":[{`, "xlsx")
	writer.with(web.Options{MaxUpload: 10}).post(records, file, 413)
	s.has(writer.get("/metrics", 200), `searchd_ingested_records_total{result="created"} 2`, `searchd_records{audience="internal"} 2`, "searchd_index_lag_changes 0")
}

func TestReplaceNeedsTheTagOfWhatWasRead(t *testing.T) {
	s := newSite(t)
	writer, target := s.as(store.Write, ""), records+"/"+oddID
	read := writer.ask(http.MethodGet, target, "")
	knowing, edited := writer.sending("If-Match", read.Header().Get("ETag")), strings.Replace(read.Body.String(), "潮汐", "海浪", 1)
	writer.do(http.MethodPut, target, edited, 428)
	knowing.do(http.MethodPut, target, edited+edited, 422)
	knowing.do(http.MethodPut, records+"/demo-001", edited, 422)
	s.has(knowing.do(http.MethodPut, target, edited, 200), `"updated":1`)
	knowing.do(http.MethodPut, target, edited, 412)
	knowing.do(http.MethodDelete, target, "", 412)
	if got := s.ids("q=海浪&source=odd"); got != "a/b, c%20?" {
		t.Errorf("the new title finds %q", got)
	}
	s.has(writer.get("/api/v1/originals/"+oddID, 200), "海浪")

	// A rejected update still tightens.
	writer.sending("If-Match", "*").do(http.MethodPut, target, `{"摘要": "无题", "提供单位": "局", "密级": "内部"}`, 422)
	s.get(target, 404)
	writer.do(http.MethodDelete, target, "", 204)
	writer.do(http.MethodDelete, target, "", 404)
	writer.sending("If-Match", "*").do(http.MethodPut, target, edited, 404)
	if versions := writer.decode("/api/v1/versions/"+oddID, 200)["versions"].([]any); len(versions) != 3 || !strings.Contains(fmt.Sprint(versions[2]), "潮汐") {
		t.Errorf("the versions are %v", versions)
	}
	writer.get("/api/v1/versions/unknown", 404)
}

func TestBoundKeyCannotChangeAnotherSource(t *testing.T) {
	s := emptySite(t)
	ours, theirs := s.as(store.Write, "甲"), s.as(store.Write, "乙")
	theirs.post(records, "id,名称,提供单位\nk1,水位,局\nk2,雨量,局\n", 200)
	theirs.do(http.MethodDelete, records+"/k2", "", 204)
	before := theirs.get("/api/v1/changes", 200) + theirs.get("/api/v1/versions/k2", 200)

	ours.post(records+"?source=乙", "名称\n水质\n", 403)
	ours.do(http.MethodDelete, records+"/k1", "", 403)
	ours.sending("If-Match", "*").do(http.MethodPut, records+"/k1", `{"title": "水质"}`, 403)
	for _, marking := range []string{"公开", "内部", "机密"} {
		file := fmt.Sprintf("id,名称,提供单位,密级\nk1,水位,局,%s\nk2,雨量,局,%[1]s\n", marking)
		s.has(ours.post(records+"?overwrite=true", file, 200), `"rejected":2`)
	}
	if after := theirs.get("/api/v1/changes", 200) + theirs.get("/api/v1/versions/k2", 200); after != before {
		t.Errorf("before: %s\nafter: %s", before, after)
	}
	ours.post(records, "名称\n潮位\n", 200)
	taken := s.ids("q=潮位") + "-2" // the id that a second such row would get
	theirs.post(records, "id,名称\n"+taken+",风速\n", 200)
	s.has(ours.post(records, "名称,摘要\n潮位,\n潮位,又一条\n", 200), `"created":1,"updated":0`)
	s.has(s.get(records+"/"+taken, 200), "风速")
	ours.post(records, `{"id": "k3", "standard": "table", "source": "乙", "title": "水质", "abstract": "", "keywords": [], "providers": [], "items": []}`, 200)
	if got := s.ids("source=甲&q=水质"); got != "k3" {
		t.Errorf("a record that names another source is not the key's: %q", got)
	}
}

func TestMirrorFromTheFeedEndsEqualToTheCatalog(t *testing.T) {
	public := emptySite(t)
	writer := public.as(store.Write, "")
	var writers, mirrors sync.WaitGroup
	for seed := range uint64(3) {
		writers.Go(func() {
			random := rand.New(rand.NewPCG(seed, 7))
			for range 50 {
				id := fmt.Sprint("k", random.IntN(15))
				if random.IntN(5) == 0 {
					writer.ask(http.MethodDelete, records+"/"+id, "")
					continue
				}
				marking := []string{"公开", "公开", "公开", "内部", "内部", "机密"}[random.IntN(6)]
				writer.ask(http.MethodPost, records, fmt.Sprintf("id,名称,提供单位,电话,密级\n%s,水位%d,局,%d,%s\nnever%[1]s,雨量,局,,内部\n", id, random.IntN(2), random.IntN(9), marking))
			}
		})
	}
	written := make(chan struct{})
	for _, s := range []site{public, writer} {
		mirrors.Go(func() {
			mirror, since := map[string]any{}, ""
			for done := false; !done; {
				select {
				case <-written:
					done = true
				default:
				}
				page := s.decode("/api/v1/changes?size=2&since="+since, 200)
				for _, entry := range page["changes"].([]any) {
					change := entry.(map[string]any)
					if mirror[change["id"].(string)] = change["record"]; change["deleted"] == true {
						delete(mirror, change["id"].(string))
					}
					if len(s.header) == 0 && strings.HasPrefix(change["id"].(string), "never") {
						t.Errorf("the public is told of %v", change)
					}
				}
				since, done = page["next"].(string), done && page["more"] == false
			}
			want := map[string]any{}
			for id := range strings.FieldsSeq(s.ids("")) {
				want[id] = s.decode(records+"/"+id, 200)
			}
			if diff := cmp.Diff(want, mirror); diff != "" || len(want) == 0 {
				t.Errorf("the mirror differs from the %d records:\n%s", len(want), diff)
			}
		})
	}
	writers.Wait()
	close(written)
	mirrors.Wait()

	next := public.decode("/api/v1/changes", 200)["next"].(string)
	emptySite(t).get("/api/v1/changes?since="+next, 410)
	writer.get("/api/v1/changes?since="+next, 410)
	public.get("/api/v1/changes?since=12", 400)
}
