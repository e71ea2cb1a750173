package origin

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"net/url"
	"strconv"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"searchd/internal/intake/harvest/internal/fetch"
)

// feedPage is an answer of another searchd's change feed.
type feedPage struct {
	Changes []struct {
		ID      string         `json:"id"`
		Deleted bool           `json:"deleted"`
		Record  jsontext.Value `json:"record"`
	} `json:"changes"`
	Next    string `json:"next"`
	More    *bool  `json:"more"`
	Catalog string `json:"catalog"`
}

func (r *Reader) feedRequest(cursor string, size int) fetch.Request {
	return fetch.Request{URL: r.address("/api/v1/changes", url.Values{"since": {cursor}, "size": {strconv.Itoa(size)}})}
}

func (r *Reader) feedPageOf(answer *fetch.Answer, err error) (page feedPage, _ error) {
	if err == nil && (json.Unmarshal(answer.Body, &page) != nil || page.Next == "" || page.More == nil) {
		err = r.malformed()
	}
	return page, err
}

func (r *Reader) probeFeed(ctx context.Context) error {
	request := r.feedRequest("", 1)
	request.Probe, r.Tombstones = true, true
	_, err := r.feedPageOf(r.Client.Get(ctx, request))
	return err
}

func (r *Reader) readFeed(ctx context.Context, ask Ask, add func(Item) error) (Page, error) {
	cursor := cmp.Or(ask.Position, ask.Since)
	page, err := r.feedPageOf(r.shrinking(ctx, 1000, func(size int) fetch.Request { return r.feedRequest(cursor, size) }))
	if failure, ok := errors.AsType[*fetch.Error](err); ok && cursor != "" && failure.Status == http.StatusGone {
		err = ErrExpired
	}
	if err != nil {
		return Page{}, err
	}
	for _, change := range page.Changes {
		item := Item{ID: change.ID, Gone: true}
		if !change.Deleted {
			entry, err := r.entry(change.Record)
			if err != nil {
				return Page{}, err
			}
			item = from(entry, change.ID, "", r.below("/records/", change.ID), append(entry.Record.Origin.Via, namesIn(page.Catalog)...))
		}
		if err := add(item); err != nil {
			return Page{}, err
		}
	}
	if *page.More {
		return Page{Next: page.Next}, nil
	}
	return Page{Since: page.Next}, nil
}
