package harvest

import (
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"searchd/catalog"
	"searchd/internal/storage/store"
)

const pageSize = 3

type dataset struct {
	title, stamp string
	deleted      bool
}

// mock is a catalog that speaks CKAN, DCAT at /catalog.jsonld, and OAI-PMH at /oai, in pages of three.
type mock struct {
	*testing.T
	*httptest.Server
	Harvester
	mutex    sync.Mutex
	datasets map[string]dataset
	// fault may answer a request itself, or change the catalog first.
	fault    func(w http.ResponseWriter, r *http.Request) (answered bool)
	requests []string
	// tombstones is OAI-PMH's deletedRecord.
	tombstones string
}

// addresses has each protocol's path.
var addresses = map[string]string{"ckan": "", "oai-pmh": "/oai", "dcat": "/catalog.jsonld"}

// newMock has the datasets a to j, of which each is a day later than the one before.
func newMock(t *testing.T) *mock {
	m := &mock{T: t, datasets: map[string]dataset{}, tombstones: "no", Harvester: Harvester{Store: openStore(t), Pause: time.Millisecond}}
	for i := range 10 {
		m.datasets[string(rune('a'+i))] = dataset{title: fmt.Sprint("水位", i), stamp: fmt.Sprintf("2024-01-%dT08:00:00", 10+i)}
	}
	m.Server = httptest.NewServer(m)
	t.Cleanup(m.Close)
	return m
}

func (m *mock) check(err error) {
	m.Helper()
	if err != nil {
		m.Fatal(err)
	}
}

//nolint:gosec // no browser reads it
func (m *mock) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.requests = append(m.requests, r.URL.RequestURI()); m.fault != nil && m.fault(w, r) {
		return
	}
	q := r.URL.Query()
	switch r.URL.Path {
	case "/api/3/action/package_search":
		_, since, _ := strings.Cut(q.Get("fq"), "[")
		entries, total, _ := m.page(q.Get("start"), since, false, func(id string, d dataset) string {
			return fmt.Sprintf(`{"id": %q, "name": "n-%[1]s", "title": %q, "metadata_modified": "%s.5"}`, id, d.title, d.stamp)
		})
		fmt.Fprintf(w, `{"success": true, "result": {"count": %d, "results": [%s]}}`, total, strings.Join(entries, ","))
	case "/catalog.jsonld":
		entries, total, next := m.page(q.Get("start"), "", false, func(id string, d dataset) string {
			return fmt.Sprintf(`{"@type": "dcat:Dataset", "identifier": %q, "title": %q}`, id, d.title)
		})
		if next != "" {
			next = `"hydra:next": {"@id": "?start=` + next + `"},`
		}
		fmt.Fprintf(w, `{"@context": {"hydra:next": {"@id": "x"}}, "hydra:totalItems": %d, %s "dataset": [%s]}`, total, next, strings.Join(entries, ","))
	case "/oai":
		fmt.Fprintf(w, `<OAI-PMH xmlns:dc="http://purl.org/dc/elements/1.1/"><responseDate>2024-06-01T00:00:00Z</responseDate>%s</OAI-PMH>`, m.oai(r))
	default:
		http.NotFound(w, r)
	}
}

func (m *mock) oai(r *http.Request) string {
	q := r.URL.Query()
	verb := q.Get("verb")
	switch verb {
	case "Identify":
		return "<Identify><deletedRecord>" + m.tombstones + "</deletedRecord><granularity>YYYY-MM-DD</granularity></Identify>"
	case "ListMetadataFormats":
		return "<ListMetadataFormats><metadataFormat><metadataPrefix>marc</metadataPrefix></metadataFormat>" +
			"<metadataFormat><metadataPrefix>oai_dc</metadataPrefix></metadataFormat></ListMetadataFormats>"
	}
	start, since, _ := strings.Cut(q.Get("resumptionToken"), "/")
	since += q.Get("from")
	entries, total, next := m.page(start, since, m.tombstones == "persistent", func(id string, d dataset) string {
		header := fmt.Sprintf(`<header status=%q><identifier>%s</identifier><datestamp>%.10s</datestamp></header>`, map[bool]string{true: "deleted"}[d.deleted], id, d.stamp)
		if verb == "ListIdentifiers" {
			return header
		}
		return "<record>" + header + "<metadata><dc><dc:title>" + d.title + "</dc:title></dc></metadata></record>"
	})
	if total == 0 {
		return `<error code="noRecordsMatch"/>`
	}
	if next != "" {
		next += "/" + since
	}
	return fmt.Sprintf(`<%s>%s<resumptionToken completeListSize="%d">%s</resumptionToken></%[1]s>`, verb, strings.Join(entries, ""), total, next)
}

func (m *mock) page(start, since string, withDeleted bool, write func(string, dataset) string) (entries []string, total int, next string) {
	for _, id := range slices.Sorted(maps.Keys(m.datasets)) {
		if d := m.datasets[id]; d.stamp >= fmt.Sprintf("%.19s", since) && (withDeleted || !d.deleted) {
			entries = append(entries, write(id, d))
		}
	}
	from, _ := strconv.Atoi(start)
	if total = len(entries); from+pageSize < total {
		next = strconv.Itoa(from + pageSize)
	}
	return entries[min(from, total):min(from+pageSize, total)], total, next
}

func (m *mock) job(protocol string) Job { return Job{Source: "s", URL: m.URL + addresses[protocol]} }

func (m *mock) harvest(job Job) *Result {
	m.Helper()
	result, err := m.Harvester.Run(m.Context(), job)
	m.check(err)
	return result
}

func (m *mock) fails(job Job, want string) {
	m.Helper()
	if _, err := m.Harvester.Run(m.Context(), job); err == nil || !strings.Contains(err.Error(), want) {
		m.Errorf("the harvest ends with %v, want %q", err, want)
	}
}

// holds compares the origin's ids of the stored records.
func (m *mock) holds(want string) {
	m.Helper()
	var got string
	m.check(m.Store.Each(m.Context(), func(r *catalog.Record) error {
		got += r.Origin.ID
		return nil
	}))
	if got != want {
		m.Errorf("the source has %q, want %q", got, want)
	}
}

func (m *mock) record(id string) *catalog.Record {
	found, err := m.Store.Records(m.Context(), []string{id})
	if m.check(err); found[id] == nil {
		m.Fatalf("there is no %s", id)
	}
	return found[id]
}

func (m *mock) last() store.HarvestResult {
	h, err := m.Store.Harvest(m.Context(), "s")
	m.check(err)
	return h.Last
}

// isLater is true for a request for any page but the first.
func isLater(r *http.Request) bool {
	q := r.URL.Query()
	return q.Has("resumptionToken") || (q.Has("start") && q.Get("start") != "0")
}

func inEachProtocol(t *testing.T, test func(m *mock, job Job)) {
	for protocol := range addresses {
		t.Run(protocol, func(t *testing.T) {
			m := newMock(t)
			test(m, m.job(protocol))
		})
	}
}
