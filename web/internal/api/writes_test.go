package api_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"searchd/internal/storage/store"
	"searchd/web"
	"searchd/web/internal/sitetest"
)

func TestEveryWriteAndEveryAdminRouteNeedsItsRole(t *testing.T) {
	s := sitetest.New(t).With(web.Options{InternalView: true})
	reader, writer := s.As(store.Read, ""), s.As(store.Write, "")
	checked := 0
	for _, r := range s.Routes() {
		admin := strings.HasPrefix(r.Path, "/api/v1/keys") || r.Path == "/api/v1/audit"
		if !strings.HasPrefix(r.Path, "/api/v1/") || (!admin && (r.Method == http.MethodGet || r.Method == http.MethodHead)) {
			continue
		}
		s.Do(r.Method, r.Path, "", 401)
		if reader.Do(r.Method, r.Path, "", 403); admin {
			writer.Do(r.Method, r.Path, "", 403)
		}
		checked++
	}
	if checked < 7 {
		t.Errorf("only %d routes were checked", checked)
	}
}

func TestKeyWorksUntilItIsRevoked(t *testing.T) {
	var log bytes.Buffer
	s := sitetest.New(t).With(web.Options{Logger: slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))})
	admin := s.As(store.Admin, "")
	var created struct{ Key string }
	s.Check(json.Unmarshal([]byte(admin.Post("/api/v1/keys", `{"name": "局/处", "role": "read"}`, 201)), &created))
	admin.Post("/api/v1/keys", `{"name": "局/处", "role": "write"}`, 409)
	admin.Post("/api/v1/keys", `{"name": "乙", "role": "admin", "source": "乙"}`, 400)

	holder := s.Sending("Authorization", "Bearer "+created.Key)
	if answer := holder.Ask(http.MethodGet, "/api/v1/search?q=zzsought", ""); answer.Header().Get("Cache-Control") != "private, no-store" {
		t.Errorf("a proxy may keep this: %v", answer.Header())
	}
	if inside, public := holder.Search("").Total, s.Search("").Total; inside <= public {
		t.Errorf("a key sees %d records, and the public %d", inside, public)
	}
	admin.Do(http.MethodDelete, "/api/v1/keys/局%2F处", "", 204)
	for _, target := range []string{"/api/v1/search", "/", "/oai?verb=Identify", "/api/3/action/package_list", "/catalog.jsonld"} {
		holder.Get(target, 401)
		s.Sending("X-CKAN-API-Key", "guess").Get(target, 401)
	}
	audit := admin.Get("/api/v1/audit", 200)
	s.Has(audit, `"action":"revoke-key","subject":"局/处","outcome":"revoked"`, `"action":"create-key","subject":"局/处","outcome":"read"`)
	s.Has(log.String(), "key_name=局/处", "request_id=")
	if all := audit + admin.Get("/api/v1/keys", 200) + log.String(); strings.Contains(all, created.Key) || strings.Contains(all, "zzsought") {
		t.Errorf("a key or a query was kept: %s", all)
	}
}

func TestAnsweredUploadIsSearchable(t *testing.T) {
	s := sitetest.Empty(t)
	writer := s.As(store.Write, "")
	const file = "名称,提供单位\n河道水位,水务局\n,水务局\n"
	s.Has(writer.Post(sitetest.Records+"?dry_run=true", file, 200), `"read":2,"created":1,"updated":0,"unchanged":0,"rejected":1`, `"name":"提供单位","place":"providers.name"`)
	if s.Search("").Total != 0 {
		t.Error("a dry run stored something")
	}
	sender, form := writer.WithFile("水务局.csv", file)
	s.Has(sender.Post(sitetest.Records, form, 200), `"created":1`)
	s.Has(writer.Post(sitetest.Records, file, 200), `"created":1`)
	s.Has(writer.Post(sitetest.Records+"?source=水务局", file, 200), `"unchanged":1`)
	s.Has(s.Get("/api/v1/search?q=水位&facets=source", 200), `"total":2`, `"value":"write"`, `"value":"水务局"`)

	sender.Post(sitetest.Records, form[:len(form)-60], 400)
	writer.Post(sitetest.Records, "", 422)
	s.Has(writer.Post(sitetest.Records+"?lang=zh", "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", 422), `"findings":[{`, "请重新获取文件")
	writer.With(web.Options{MaxUpload: 10}).Post(sitetest.Records, file, 413)
	s.Has(writer.Get("/metrics", 200), `searchd_ingested_records_total{result="created"} 2`, `searchd_records{audience="internal"} 2`, "searchd_index_lag_changes 0")
}

func TestReplaceNeedsTheTagOfWhatWasRead(t *testing.T) {
	s := sitetest.New(t)
	writer, target := s.As(store.Write, ""), sitetest.Records+"/"+sitetest.OddID
	read := writer.Ask(http.MethodGet, target, "")
	knowing, edited := writer.Sending("If-Match", read.Header().Get("ETag")), strings.Replace(read.Body.String(), "潮汐", "海浪", 1)
	writer.Do(http.MethodPut, target, edited, 428)
	knowing.Do(http.MethodPut, target, edited+edited, 422)
	knowing.Do(http.MethodPut, sitetest.Records+"/demo-001", edited, 422)
	s.Has(knowing.Do(http.MethodPut, target, edited, 200), `"updated":1`)
	knowing.Do(http.MethodPut, target, edited, 412)
	knowing.Do(http.MethodDelete, target, "", 412)
	if got := s.IDs("q=海浪&source=odd"); got != "a/b, c%20?" {
		t.Errorf("the new title finds %q", got)
	}
	s.Has(writer.Get("/api/v1/originals/"+sitetest.OddID, 200), "海浪")

	// A rejected update still tightens.
	writer.Sending("If-Match", "*").Do(http.MethodPut, target, `{"摘要": "无题", "提供单位": "局", "密级": "内部"}`, 422)
	s.Get(target, 404)
	writer.Do(http.MethodDelete, target, "", 204)
	writer.Do(http.MethodDelete, target, "", 404)
	writer.Sending("If-Match", "*").Do(http.MethodPut, target, edited, 404)
	if versions := writer.Decode("/api/v1/versions/"+sitetest.OddID, 200)["versions"].([]any); len(versions) != 3 || !strings.Contains(fmt.Sprint(versions[2]), "潮汐") {
		t.Errorf("the versions are %v", versions)
	}
	writer.Get("/api/v1/versions/unknown", 404)
}

func TestBoundKeyCannotChangeAnotherSource(t *testing.T) {
	s := sitetest.Empty(t)
	ours, theirs := s.As(store.Write, "甲"), s.As(store.Write, "乙")
	theirs.Post(sitetest.Records, "id,名称,提供单位\nk1,水位,局\nk2,雨量,局\n", 200)
	theirs.Do(http.MethodDelete, sitetest.Records+"/k2", "", 204)
	before := theirs.Get("/api/v1/changes", 200) + theirs.Get("/api/v1/versions/k2", 200)

	ours.Post(sitetest.Records+"?source=乙", "名称\n水质\n", 403)
	ours.Do(http.MethodDelete, sitetest.Records+"/k1", "", 403)
	ours.Sending("If-Match", "*").Do(http.MethodPut, sitetest.Records+"/k1", `{"title": "水质"}`, 403)
	for _, marking := range []string{"公开", "内部", "机密"} {
		file := fmt.Sprintf("id,名称,提供单位,密级\nk1,水位,局,%s\nk2,雨量,局,%[1]s\n", marking)
		s.Has(ours.Post(sitetest.Records+"?overwrite=true", file, 200), `"rejected":2`)
	}
	if after := theirs.Get("/api/v1/changes", 200) + theirs.Get("/api/v1/versions/k2", 200); after != before {
		t.Errorf("before: %s\nafter: %s", before, after)
	}
	ours.Post(sitetest.Records, "名称\n潮位\n", 200)
	taken := s.IDs("q=潮位") + "-2" // the id that a second such row would get
	theirs.Post(sitetest.Records, "id,名称\n"+taken+",风速\n", 200)
	s.Has(ours.Post(sitetest.Records, "名称,摘要\n潮位,\n潮位,又一条\n", 200), `"created":1,"updated":0`)
	s.Has(s.Get(sitetest.Records+"/"+taken, 200), "风速")
	ours.Post(sitetest.Records, `{"id": "k3", "standard": "table", "source": "乙", "title": "水质", "abstract": "", "keywords": [], "providers": [], "items": []}`, 200)
	if got := s.IDs("source=甲&q=水质"); got != "k3" {
		t.Errorf("a record that names another source is not the key's: %q", got)
	}
}

func TestMirrorFromTheFeedEndsEqualToTheCatalog(t *testing.T) {
	public := sitetest.Empty(t)
	writer := public.As(store.Write, "")
	var writers, mirrors sync.WaitGroup
	for seed := range uint64(3) {
		writers.Go(func() {
			random := rand.New(rand.NewPCG(seed, 7))
			for range 50 {
				id := fmt.Sprint("k", random.IntN(15))
				if random.IntN(5) == 0 {
					writer.Ask(http.MethodDelete, sitetest.Records+"/"+id, "")
					continue
				}
				marking := []string{"公开", "公开", "公开", "内部", "内部", "机密"}[random.IntN(6)]
				writer.Ask(http.MethodPost, sitetest.Records, fmt.Sprintf("id,名称,提供单位,电话,密级\n%s,水位%d,局,%d,%s\nnever%[1]s,雨量,局,,内部\n", id, random.IntN(2), random.IntN(9), marking))
			}
		})
	}
	written := make(chan struct{})
	for _, s := range []sitetest.Site{public, writer} {
		mirrors.Go(func() {
			mirror, since := map[string]any{}, ""
			for done := false; !done; {
				select {
				case <-written:
					done = true
				default:
				}
				page := s.Decode("/api/v1/changes?size=2&since="+since, 200)
				for _, entry := range page["changes"].([]any) {
					change := entry.(map[string]any)
					if mirror[change["id"].(string)] = change["record"]; change["deleted"] == true {
						delete(mirror, change["id"].(string))
					}
					if len(s.Header) == 0 && strings.HasPrefix(change["id"].(string), "never") {
						t.Errorf("the public is told of %v", change)
					}
				}
				since, done = page["next"].(string), done && page["more"] == false
			}
			want := map[string]any{}
			for id := range strings.FieldsSeq(s.IDs("")) {
				want[id] = s.Decode(sitetest.Records+"/"+id, 200)
			}
			if diff := cmp.Diff(want, mirror); diff != "" || len(want) == 0 {
				t.Errorf("the mirror differs from the %d records:\n%s", len(want), diff)
			}
		})
	}
	writers.Wait()
	close(written)
	mirrors.Wait()

	next := public.Decode("/api/v1/changes", 200)["next"].(string)
	sitetest.Empty(t).Get("/api/v1/changes?since="+next, 410)
	writer.Get("/api/v1/changes?since="+next, 410)
	public.Get("/api/v1/changes?since=12", 400)
}
