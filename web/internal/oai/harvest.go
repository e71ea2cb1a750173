package oai

import (
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"maps"
	"net/url"
	"slices"
	"strings"
	"time"

	"searchd/internal/backoffice"
	"searchd/internal/storage/store"
	"searchd/query"
)

const pageSize = 100

var errToken = &fault{"badResumptionToken", "the token is not valid, or is from before a restore; start the harvest again"}

// harvest answers ListIdentifiers and ListRecords. A resumption token is the
// first request's arguments with a cursor of the feed, so it never expires.
func (r *Repository) harvest(ctx context.Context, arguments url.Values, list *listing) error {
	verb, resumed := arguments.Get("verb"), arguments.Has("resumptionToken")
	if resumed {
		text, err := base64.RawURLEncoding.DecodeString(arguments.Get("resumptionToken"))
		if arguments, _ = url.ParseQuery(string(text)); err != nil || arguments.Get("cursor") == "" {
			return errToken
		}
		list.Token = new("") // the last part of a list says so
	}
	prefix := arguments.Get("metadataPrefix")
	span, err := spanOf(arguments)
	if err = cmp.Or(err, r.checkFormat(prefix)); err != nil {
		return err
	}
	changes, err := r.changes(ctx, arguments.Get("cursor"), span, arguments.Get("set"))
	if _, malformed := errors.AsType[*query.RequestError](err); malformed || errors.Is(err, backoffice.ErrStartAgain) {
		return errToken
	}
	if err == nil && len(changes) == 0 {
		err = &fault{"noRecordsMatch", "no record has changed in that time and set"}
	}
	if len(changes) > pageSize {
		next := maps.Clone(arguments)
		next.Set("cursor", changes[pageSize-1].Cursor)
		changes, list.Token = changes[:pageSize], new(base64.RawURLEncoding.EncodeToString([]byte(next.Encode())))
	}
	for i := 0; err == nil && i < len(changes); i++ {
		var found record
		if found, err = r.record(changes[i], prefix); verb == "ListRecords" {
			list.Records = append(list.Records, found)
		} else {
			list.Headers = append(list.Headers, found.Header)
		}
	}
	return err
}

// changes returns more than a page of a set, if there are so many. A deletion is in every set, since its topics are not kept.
func (r *Repository) changes(ctx context.Context, cursor string, span store.FeedRange, set string) (found []backoffice.Change, err error) {
	if set != "" && !slices.ContainsFunc(sets(), func(s setEntry) bool { return s.Spec == set }) {
		return nil, nil
	}
	// The next harvest will start from this answer's time, which has been taken already.
	if err := r.Catalog.Store.Settle(ctx); err != nil {
		return nil, err
	}
	span.Audience, span.Limit = r.Audience, pageSize+1
	for page := (&backoffice.Changes{Next: cursor, More: true}); page.More && len(found) <= pageSize; {
		if page, err = r.Catalog.Changes(ctx, page.Next, span); err != nil {
			return nil, err
		}
		for _, change := range page.Changes {
			if set == "" || change.Deleted || slices.ContainsFunc(r.headerOf(change).Sets, func(s string) bool { return strings.HasPrefix(s+":", set+":") }) {
				found = append(found, change)
			}
		}
	}
	return found, nil
}

func spanOf(arguments url.Values) (span store.FeedRange, err error) {
	from, until := arguments.Get("from"), arguments.Get("until")
	layout, toEnd := datestamp, time.Duration(0)
	if len(cmp.Or(from, until)) == len(time.DateOnly) {
		layout, toEnd = time.DateOnly, 24*time.Hour-time.Second
	}
	if from != "" {
		span.From, err = time.Parse(layout, from)
	}
	if until != "" && err == nil {
		span.Until, err = time.Parse(layout, until)
		span.Until = span.Until.Add(toEnd)
	}
	if err != nil || (until != "" && from > until) {
		return span, &fault{"badArgument", "from and until must be in order, and both like 2024-01-13 or both like 2024-01-13T08:00:00Z"}
	}
	return span, nil
}
