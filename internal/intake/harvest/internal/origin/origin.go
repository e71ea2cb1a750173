package origin

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"searchd/catalog"
	"searchd/ingest"
	"searchd/internal/intake/filelist"
	"searchd/internal/intake/harvest/internal/fetch"
	"searchd/internal/text/message"
)

// The protocols.
const (
	Searchd = "searchd"
	OAI     = "oai-pmh"
	CKAN    = "ckan"
	DCAT    = "dcat"
)

// Endpoint is what has been found out about a catalog.
type Endpoint struct {
	Protocol string `json:"protocol"`
	URL      string `json:"url"`
	// Format is OAI-PMH's metadataPrefix, and Days is true if it takes dates without times.
	Format string `json:"format,omitempty"`
	Days   bool   `json:"days,omitzero"`
	// Tombstones is true if every deletion is among the changes.
	Tombstones bool `json:"tombstones,omitzero"`
}

// Ask says which page of which list is wanted.
type Ask struct {
	// Since is a Page's from an earlier walk, or "" for all records. Position is the Next of the page before.
	Since, Position string
	// Listing asks only for ids and stamps. It needs an origin that gives a Since.
	Listing bool
}

// Page is what an answer says besides its items.
type Page struct {
	// Next is "" on the last page.
	Next string
	// Total is the length that the whole list is said to have, or 0.
	Total int
	// Since leads to what changes after this walk. The last one that is not "" counts.
	Since string
	// Unchanged is true if nothing at all has changed since Ask.Since.
	Unchanged bool
}

// Item is one entry of a list.
type Item struct {
	// ID is the origin's. Stamp changes when the record does, or is "".
	ID, Stamp string
	// Gone is true if it is deleted there, or is no dataset.
	Gone bool
	// Entry is nil in a listing, and for one that is gone.
	Entry *ingest.Entry
}

// ErrExpired is for a Position or a Since that the origin no longer takes.
var ErrExpired = errors.New("its tokens for the next page keep expiring")

// Reader reads one catalog, in one goroutine.
type Reader struct {
	Client  *fetch.Client
	Reading ingest.Options
	Endpoint

	// pageSize is the number of records asked for, once that has had to be lowered.
	pageSize int
	// repeatsArguments is true for a repository that wants them beside a resumption token.
	repeatsArguments bool
}

// Read passes the items of one page to add.
func (r *Reader) Read(ctx context.Context, ask Ask, add func(Item) error) (Page, error) {
	switch r.Protocol {
	case Searchd:
		return r.readFeed(ctx, ask, add)
	case OAI:
		return r.readOAI(ctx, ask, add)
	case CKAN:
		return r.readCKAN(ctx, ask, add)
	default:
		return r.readDCAT(ctx, ask, add)
	}
}

// Name is the catalog's address, as findings and the history have it.
func (r *Reader) Name() string { return fetch.Shown(r.address("", nil)) }

// address returns the endpoint's with a path after it, and further parameters. An empty one is taken out.
func (r *Reader) address(path string, parameters url.Values) *url.URL {
	u, _ := url.Parse(r.URL) // it was made from one
	if path != "" {
		u.Path, u.RawPath = strings.TrimSuffix(u.Path, "/")+path, ""
	}
	if parameters != nil {
		all := u.Query()
		maps.Copy(all, parameters)
		maps.DeleteFunc(all, func(_ string, values []string) bool { return len(values) == 0 || values[0] == "" })
		u.RawQuery = all.Encode()
	}
	return u
}

// below returns an address for people, with an id at its end.
func (r *Reader) below(path, id string) string {
	return fetch.Shown(r.address(path, nil)) + url.PathEscape(id)
}

// shrinking asks for smaller pages while they are too large.
func (r *Reader) shrinking(ctx context.Context, usual int, request func(size int) fetch.Request) (*fetch.Answer, error) {
	for {
		size := usual
		if r.pageSize > 0 {
			size = min(size, r.pageSize)
		}
		answer, err := r.Client.Get(ctx, request(size))
		if size == 1 || !errors.Is(err, fetch.ErrTooLarge) {
			return answer, err
		}
		r.pageSize = max(1, size/4)
	}
}

func (r *Reader) options() ingest.Options {
	options := r.Reading
	options.File = r.Name()
	return options
}

// entry reads a document that is one record. It is rejected if it holds none, or is damaged.
func (r *Reader) entry(document []byte) (*ingest.Entry, error) {
	var first *ingest.Entry
	findings, err := ingest.Read(bytes.NewReader(document), r.options(), func(e ingest.Entry) error {
		if first == nil {
			first = &e
		}
		return nil
	})
	if first == nil {
		none := filelist.Worded(ingest.Finding{Severity: ingest.Error}, message.New("harvest-unread"), r.Reading.Language)
		first = &ingest.Entry{Record: &catalog.Record{Source: r.Reading.Source}, Findings: []ingest.Finding{none}}
	}
	first.Findings = append(first.Findings, slices.DeleteFunc(findings, func(f ingest.Finding) bool { return f.Severity != ingest.Error })...)
	return first, err
}

var catalogName = regexp.MustCompile(catalog.NamePrefix + `[0-9a-f]{16}`)

// namesIn returns the catalogs that a record's text says it has been in, wherever its protocol has them.
func namesIn(text string) []string { return catalogName.FindAllString(text, 100) }

// from returns the item of an entry, with where its record is and has been.
func from(entry *ingest.Entry, id, stamp, address string, via []string) Item {
	slices.Sort(via)
	entry.Record.Origin = catalog.Origin{URL: address, ID: id, Via: slices.Compact(via)}
	return Item{ID: id, Stamp: stamp, Entry: entry}
}
