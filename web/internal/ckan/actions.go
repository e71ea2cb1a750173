// Package ckan answers the reading actions of CKAN's Action API. A record is a package, a provider an
// organization, a class of GB/T 21063.4 a group, and a keyword a tag. Only routes.go knows of HTTP.
package ckan

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/internal/metadata/facet"
	"searchd/internal/storage/store"
	"searchd/query"
)

// API is a catalog as one audience sees it.
type API struct {
	Service *query.Service
	// Store knows when records changed. It is nil for a site that only searches.
	Store *store.Store
	// Name is that which linkeddata.Trail takes.
	Name      string
	Audience  catalog.Audience
	Local     *dictionaries.Local
	RecordURL func(id string) string
}

// Action returns the "result" of a call. Its error may be a *query.RequestError or query.ErrNotFound.
type Action func(*API, context.Context, Parameters) (any, error)

// Actions has each by its name.
var Actions = map[string]Action{
	"package_search":    (*API).packageSearch,
	"package_show":      (*API).packageShow,
	"package_list":      (*API).packageList,
	"organization_list": lister(facet.Provider),
	"group_list":        lister(facet.Category),
	"organization_show": shower(facet.Provider),
	"group_show":        shower(facet.Category),
	"tag_list":          lister(facet.Keyword),
}

func (a *API) packageShow(ctx context.Context, p Parameters) (any, error) {
	id := cmp.Or(p.text("id"), p.text("name_or_id"))
	if id == "" {
		return nil, &query.RequestError{Parameter: "id", Problem: "is missing"}
	}
	record, err := a.Service.Record(ctx, id, a.Audience)
	if err != nil {
		return nil, err
	}
	packages, err := a.packagesOf(ctx, []*catalog.Record{record})
	if err != nil {
		return nil, err
	}
	return packages[0], nil
}

// packageList reads no record. The store is asked too, since the index may lag.
func (a *API) packageList(ctx context.Context, p Parameters) (any, error) {
	limit, offset, err := p.window("limit", "offset", math.MaxInt32)
	if err != nil {
		return nil, err
	}
	ids, err := a.Service.IDs(ctx, query.Request{Audience: a.Audience, Sort: "id", Skip: offset}, limit)
	if err != nil || a.Store == nil {
		return ids, err
	}
	var seen store.Times
	if len(ids) > 1000 { // one scan is quicker than so many look-ups
		seen, err = a.Store.TimesWithin(ctx, a.Audience, time.Time{}, time.Time{})
	} else {
		seen, err = a.Store.TimesOf(ctx, a.Audience, ids)
	}
	return slices.DeleteFunc(ids, func(id string) bool { return seen[id].IsZero() }), err
}
