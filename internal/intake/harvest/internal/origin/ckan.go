package origin

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"searchd/internal/intake/harvest/internal/fetch"
)

// lenient leaves the faults of one record to its reader, so that they do not stop its page.
var lenient = json.JoinOptions(jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))

type ckanResult struct {
	Count   *int             `json:"count"`
	Results []jsontext.Value `json:"results"`
}

func (r *Reader) ckanRequest(parameters url.Values) fetch.Request {
	if r.Client.Key != "" {
		parameters.Set("include_private", "true")
	}
	return fetch.Request{URL: r.address("/api/3/action/package_search", parameters), BareKey: true}
}

func (r *Reader) ckanResultOf(answer *fetch.Answer, err error) (ckanResult, error) {
	var envelope struct {
		Success bool       `json:"success"`
		Result  ckanResult `json:"result"`
	}
	if err == nil && (json.Unmarshal(answer.Body, &envelope, lenient) != nil || !envelope.Success || envelope.Result.Count == nil) {
		err = r.malformed()
	}
	return envelope.Result, err
}

func (r *Reader) probeCKAN(ctx context.Context) error {
	request := r.ckanRequest(url.Values{"rows": {"0"}})
	request.Probe = true
	_, err := r.ckanResultOf(r.Client.Get(ctx, request))
	return err
}

// readCKAN pages in order of id, which a change does not move. A Position is an offset, and the latest stamp so far.
func (r *Reader) readCKAN(ctx context.Context, ask Ask, add func(Item) error) (Page, error) {
	offset, latest, _ := strings.Cut(ask.Position, " ")
	start, _ := strconv.Atoi(offset) // the first page has none
	parameters, usual := url.Values{"sort": {"id asc"}, "start": {strconv.Itoa(start)}}, 200
	if ask.Since != "" { // with any filter that the operator's address has
		parameters.Set("fq", strings.TrimSpace(r.address("", nil).Query().Get("fq")+" +metadata_modified:["+ask.Since+"Z TO *]"))
	}
	if ask.Listing {
		parameters["fl"], usual = []string{"id", "metadata_modified"}, 1000
	}
	result, err := r.ckanResultOf(r.shrinking(ctx, usual, func(size int) fetch.Request {
		parameters.Set("rows", strconv.Itoa(size))
		return r.ckanRequest(parameters)
	}))
	if err != nil {
		return Page{}, err
	}
	for _, text := range result.Results {
		item, err := r.ckanItem(text, ask.Listing)
		if latest = max(latest, item.Stamp); err == nil {
			err = add(item)
		}
		if err != nil {
			return Page{}, err
		}
	}
	page := Page{Total: *result.Count, Since: max(latest, ask.Since)}
	if start += len(result.Results); len(result.Results) > 0 && start < page.Total {
		page.Next = fmt.Sprint(start, " ", latest)
	}
	return page, nil
}

func (r *Reader) ckanItem(text jsontext.Value, listing bool) (Item, error) {
	const toSeconds = "2006-01-02T15:04:05" // Solr and CKAN give different fractions
	var members map[string]any
	_ = json.Unmarshal(text, &members, lenient) // what is no object has no id
	member := func(name string) string { value, _ := members[name].(string); return value }
	item := Item{ID: cmp.Or(member("id"), member("name")), Gone: member("type") == "harvest" || cmp.Or(member("state"), "active") != "active"}
	if at, err := time.Parse(toSeconds, fmt.Sprintf("%.19s", member("metadata_modified"))); err == nil {
		item.Stamp = at.Format(toSeconds)
	}
	if item.ID == "" {
		return item, r.malformed()
	}
	if listing || item.Gone {
		return item, nil
	}
	entry, err := r.entry(text)
	address := r.below("/dataset/", cmp.Or(member("name"), item.ID))
	if own := r.below("/records/", item.ID); member("url") == own { // it is a searchd
		address = own
	}
	return from(entry, item.ID, item.Stamp, address, namesIn(string(text))), err
}
