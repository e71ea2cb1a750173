package searchd

import (
	"context"

	"searchd/catalog"
	"searchd/internal/derive"
	"searchd/query"
)

// Search answers from all that is stored. The request's Audience is by default the public.
// A fault in the request is a *query.RequestError.
func (c *Catalog) Search(ctx context.Context, request query.Request) (response *query.Response, err error) {
	err = c.searching(ctx, func(service *query.Service) (err error) {
		response, err = service.Search(ctx, request)
		return err
	})
	return response, err
}

// Request is that of package query, for a program that imports only this one.
type Request = query.Request

// Response is that of package query too.
type Response = query.Response

// Each calls use with every record that a request finds, as its audience sees it, until use
// returns an error. Use must not call the catalog.
func (c *Catalog) Each(ctx context.Context, request query.Request, use func(*catalog.Record) error) error {
	bounds := request.PublishedFrom + request.PublishedTo + request.UpdatedFrom + request.UpdatedTo + request.CoversFrom + request.CoversTo
	if request.Text+bounds != "" || len(request.Filters) > 0 {
		return c.searching(ctx, func(service *query.Service) error { return service.Each(ctx, request, use) })
	}
	return c.using(func() error { // everything, which needs no index
		return c.folder.Store.Each(ctx, func(r *catalog.Record) error {
			if r = r.View(request.Audience); r == nil {
				return nil
			}
			return use(derive.Of(r, c.local()))
		})
	})
}

// searching calls use with a service that finds all that the store has.
func (c *Catalog) searching(ctx context.Context, use func(*query.Service) error) error {
	if err := c.renewCopy(); err != nil {
		return err
	}
	return c.using(func() error {
		index, err := c.openIndex(ctx, c.folder.AnyIndex)
		if err != nil {
			return err
		}
		defer c.follow()
		if index.Private() {
			if lag, _ := index.Lag(ctx); lag > 0 {
				c.copyUses.Add(1)
			}
		}
		if err := c.waitFor(ctx, index.CatchUp); err != nil {
			return err
		}
		return use(c.service)
	})
}
