package harvest

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"searchd/ingest"
	"searchd/internal/storage/store"
	"searchd/internal/testenv"
)

func openStore(t *testing.T) *store.Store {
	open, place := store.Open, filepath.Join(t.TempDir(), "store.db")
	if testenv.OnSharedBackEnds(t) {
		open, place = store.OpenPostgres, testenv.Postgres(t)
	}
	s, err := open(t.Context(), place)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func TestContractHoldsOnSharedBackEnds(t *testing.T) {
	testenv.Contract(t, TestChangesAndDeletionsAreFollowedWithoutTombstones, TestOneOfSeveralServersRunsWhatIsDue)
}

func TestChangesAndDeletionsAreFollowedWithoutTombstones(t *testing.T) {
	inEachProtocol(t, func(m *mock, job Job) {
		if r := m.harvest(job); r.Created != 10 || job.URL != m.job(r.Protocol).URL {
			m.Fatalf("%d are created by %s", r.Created, r.Protocol)
		}
		m.datasets["b"], m.datasets["k"] = dataset{title: "流量", stamp: "2024-07-01T00:00:00"}, dataset{title: "雨量", stamp: "2024-07-01T00:00:00"}
		delete(m.datasets, "c")
		r := m.harvest(Job{Source: "s"})
		// CKAN also gives the latest of the run before.
		if want := map[string]int{"ckan": 3, "oai-pmh": 2, "dcat": 10}[r.Protocol]; r.Read != want || r.Updated != 1 || r.Created != 1 || r.Deleted != 1 {
			m.Errorf("%d are read, want %d: %+v", r.Read, want, m.last())
		}
		m.datasets["d"] = dataset{title: "回填", stamp: "2001-01-01T00:00:00"}
		if m.harvest(job); m.record("s:d").Title != "回填" {
			m.Error("a change under an old date is missed")
		}
		m.holds("abdefghijk")
	})
}

func TestRepositoryWithTombstonesIsAskedOnlyForChanges(t *testing.T) {
	m := newMock(t)
	m.tombstones = "persistent"
	m.harvest(m.job("oai-pmh"))
	m.datasets["a"], m.requests = dataset{stamp: "2024-07-01", deleted: true}, nil
	if m.harvest(m.job("oai-pmh")); len(m.requests) != 1 || !strings.Contains(m.requests[0], "from=2024-06-01&") {
		t.Errorf("it asks %v", m.requests)
	}
	m.holds("bcdefghij")
}

func TestEmptyOrHalvedListDeletesNothingUnasked(t *testing.T) {
	for gone, left := range map[string]string{"abcde": "fghij", "abcdefghij": ""} {
		inEachProtocol(t, func(m *mock, job Job) {
			m.harvest(job)
			for _, id := range gone {
				delete(m.datasets, string(id))
			}
			for range 2 {
				m.fails(job, fmt.Sprintf("lacks %d of the 10", len(gone)))
			}
			if m.holds("abcdefghij"); m.last().Failure == "" {
				m.Error("staff are not told")
			}
			job.Confirm = func(int, int) bool { return true }
			m.harvest(job)
			m.holds(left)
		})
	}
}

// rewritten changes the text of the answers for the last page, which has only j.
func (m *mock) rewritten(change func(string) string) {
	m.fault = func(w http.ResponseWriter, r *http.Request) bool {
		sound := httptest.NewRecorder()
		(&mock{datasets: m.datasets, tombstones: m.tombstones}).ServeHTTP(sound, r)
		if !strings.Contains(r.URL.RawQuery, "start=9") && !strings.Contains(r.URL.RawQuery, "Token=9") {
			return false
		}
		fmt.Fprintln(w, change(sound.Body.String()))
		return true
	}
}

func TestListThatIsCutShortDeletesNothing(t *testing.T) {
	inEachProtocol(t, func(m *mock, job Job) {
		m.harvest(job)
		m.rewritten(func(text string) string { return text[:len(text)-12] })
		m.fails(job, "damaged")
		m.rewritten(func(string) string { return `{"title": "系统维护中"}` })
		m.fails(job, "damaged")
		m.rewritten(func(text string) string { return strings.NewReplacer(`"j"`, `"a"`, ">j<", ">a<").Replace(text) })
		m.fails(job, "ends after 9 of its 10")
		m.holds("abcdefghij")
	})
}

func TestPagesThatShiftLoseNoRecord(t *testing.T) {
	inEachProtocol(t, func(m *mock, job Job) {
		m.harvest(job)
		m.fault = func(_ http.ResponseWriter, r *http.Request) bool {
			if isLater(r) { // d moves to the page that has been read
				delete(m.datasets, "a")
			}
			return false
		}
		m.harvest(job)
		m.record("s:d")
		m.harvest(job)
		m.holds("bcdefghij")
	})
}

func TestPagesThatRepeatEndTheRun(t *testing.T) {
	for _, protocol := range []string{"oai-pmh", "dcat"} {
		m := newMock(t)
		m.fault = func(_ http.ResponseWriter, r *http.Request) bool {
			r.URL.RawQuery = strings.ReplaceAll(r.URL.RawQuery, "=3", "=0")
			return false
		}
		m.fails(m.job(protocol), "no further record")
	}
}

func TestRunThatFailsIsResumed(t *testing.T) {
	inEachProtocol(t, func(m *mock, job Job) {
		m.fault = func(w http.ResponseWriter, r *http.Request) bool {
			if isLater(r) {
				w.WriteHeader(http.StatusBadGateway)
			}
			return isLater(r)
		}
		m.fails(job, "502")
		m.holds("abc")
		m.fault, m.requests = nil, nil
		if r := m.harvest(job); !r.Resumed || r.Created != 7 || !strings.Contains(m.requests[0], "=3") {
			m.Errorf("%d are created, after %s", r.Created, m.requests[0])
		}
	})
}

func TestExpiredTokenStartsTheListAgain(t *testing.T) {
	m, expiries := newMock(t), 1
	m.fault = func(w http.ResponseWriter, r *http.Request) bool {
		if !isLater(r) || expiries == 0 {
			return false
		}
		expiries--
		fmt.Fprintln(w, `<OAI-PMH><error code="badResumptionToken"/></OAI-PMH>`)
		return true
	}
	m.harvest(m.job("oai-pmh"))
	m.holds("abcdefghij")
	expiries = 100
	m.fails(m.job("oai-pmh"), "keep expiring")
}

func TestRetryAfterIsHeeded(t *testing.T) {
	m, wait := newMock(t), "1"
	m.fault = func(w http.ResponseWriter, r *http.Request) bool {
		if !isLater(r) || wait == "" {
			return false
		}
		w.Header().Set("Retry-After", wait)
		w.WriteHeader(http.StatusTooManyRequests)
		wait = ""
		return true
	}
	start := time.Now()
	if m.harvest(m.job("ckan")); time.Since(start) < time.Second {
		t.Error("it did not wait")
	}
	wait = "7200"
	m.fails(m.job("ckan"), "left alone for 2h")
	if h, _ := m.Store.Harvest(t.Context(), "s"); h.Due.Sub(h.Last.At) != 2*time.Hour {
		t.Errorf("it is due at %v", h.Due)
	}
}

func TestSlowAndLargeAnswersAreBounded(t *testing.T) {
	m, stalled := newMock(t), false
	m.fault = func(w http.ResponseWriter, r *http.Request) bool {
		if isLater(r) && !stalled {
			stalled = true
			<-r.Context().Done()
		}
		if r.URL.Query().Get("rows") == "200" {
			fmt.Fprintln(w, strings.Repeat(" ", 1000))
		}
		return false
	}
	job := m.job("ckan")
	job.Timeout, job.MaxAnswer = time.Second, 1000
	m.harvest(job)
	m.holds("abcdefghij")
	job = m.job("dcat")
	job.MaxAnswer = 100
	m.fails(job, "over 100 bytes")
}

func TestOnlyTheNamedOriginIsContactedAndTheKeyIsKeptNowhere(t *testing.T) {
	const key = "opensesame"
	var visits atomic.Int32
	foreign := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { visits.Add(1) }))
	defer foreign.Close()
	for name, lead := range map[string]func(http.ResponseWriter, *http.Request){
		"redirect": func(w http.ResponseWriter, r *http.Request) {
			http.Redirect(w, r, foreign.URL+"/"+key, http.StatusFound)
		},
		"link": func(w http.ResponseWriter, _ *http.Request) {
			fmt.Fprintf(w, `{"dataset": [], "hydra:nextPage": "%s/%s"}`, foreign.URL, key)
		},
		"header": func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Link", "<"+foreign.URL+`>; rel="next"`)
			fmt.Fprintln(w, `{"dataset": []}`)
		},
	} {
		m := newMock(t)
		m.fault = func(w http.ResponseWriter, r *http.Request) bool {
			if r.Header.Get("Authorization") != "Bearer "+key {
				t.Errorf("%s has no key", r.URL)
			}
			if isLater(r) {
				lead(w, r)
			}
			return isLater(r)
		}
		job := m.job("dcat")
		job.KeyFile = testenv.WriteFile(t, "key", key+"\n")
		_, err := m.Harvester.Run(t.Context(), job)
		stored, _ := m.Store.Harvests(t.Context())
		if told := fmt.Sprint(err, stored); err == nil || !strings.Contains(told, "name that address") || strings.Contains(told, key) || visits.Load() > 0 {
			t.Errorf("%s: %d visits, and %s", name, visits.Load(), told)
		}
	}
}

func TestIDsOfTwoOriginsDoNotCollide(t *testing.T) {
	m := newMock(t)
	other := m.job("ckan")
	other.Source = "s2"
	m.harvest(m.job("dcat"))
	m.harvest(other)
	delete(m.datasets, "a")
	m.harvest(m.job("dcat"))
	if m.holds("abcdefghijbcdefghij"); m.record("s2:a").Origin.URL != m.URL+"/dataset/n-a" {
		t.Errorf("its origin is %v", m.record("s2:a").Origin)
	}
}

func TestUnchangedFileIsNotFetchedAgain(t *testing.T) {
	m := newMock(t)
	m.fault = func(w http.ResponseWriter, r *http.Request) bool {
		w.Header().Set("ETag", `"1"`)
		http.ServeContent(w, r, "", time.Time{}, strings.NewReader(`{"dataset": [{"title": "甲", "landingPage": "https://example.org/1"}, {"title": "乙"}]}`))
		return true
	}
	job := Job{Source: "s", URL: m.URL + "/data.json"}
	if first, second := m.harvest(job), m.harvest(job); first.Created != 2 || second.Read+second.Deleted != 0 {
		t.Errorf("%d are created, and then %d read", first.Created, second.Read)
	}
}

func TestOneOfSeveralServersRunsWhatIsDue(t *testing.T) {
	m := newMock(t)
	m.check(m.Store.AddHarvest(t.Context(), store.Harvest{Source: "s", URL: m.job("dcat").URL, Every: 3600}))
	m.check(m.Store.AddHarvest(t.Context(), store.Harvest{Source: "by hand", URL: m.URL}))
	var servers sync.WaitGroup
	for range 3 {
		servers.Go(func() {
			for range 2 {
				m.runDue(context.WithoutCancel(t.Context()), ingest.Options{}, slog.New(slog.DiscardHandler))
			}
		})
	}
	if servers.Wait(); len(m.requests) != 1+4 { // to find the protocol, and for each page
		t.Errorf("they ask %v", m.requests)
	}
	m.holds("abcdefghij")
}
