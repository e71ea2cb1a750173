package searchd

import (
	"cmp"
	"context"
	"errors"
	"net/http"

	"searchd/index"
	"searchd/internal/backoffice"
	"searchd/internal/backoffice/upkeep"
	"searchd/web"
)

// HandlerOptions are those of package web. Handler sets their Catalog and Ready.
type HandlerOptions = web.Options

// Handler returns the portal, the API and the protocols, once the index is ready. It makes this
// process the catalog's server: until Close, it takes up changed dictionaries, runs the harvests that are due and mends the
// index by itself. A catalog has one handler, and a data folder one server.
func (c *Catalog) Handler(ctx context.Context, options HandlerOptions) (http.Handler, error) {
	c.use.Lock()
	defer c.use.Unlock()
	switch {
	case c.closed:
		return nil, errClosed
	case c.stopUpkeep != nil:
		return nil, errors.New("the catalog has a handler already")
	}
	by, err := c.profiles()
	if err = cmp.Or(err, options.Check()); err == nil {
		err = c.keepIndex(ctx)
	}
	if err != nil {
		return nil, err
	}
	options.Catalog = &backoffice.Catalog{Store: c.folder.Store, Reading: by.reading, Profiles: by.set}
	options.Ready, options.Logger = c.index.Failure, cmp.Or(options.Logger, c.options.Logger)
	keeper := &upkeep.Keeper{
		Folder: c.folder, Index: c.index, Catalog: options.Catalog, Service: c.service, Own: c.own, Mirror: c.mirror, Logger: c.options.Logger,
	}
	stopKeeper := keeper.Start(context.WithoutCancel(ctx), c.options.Analyzer)
	stopHarvests := c.startHarvests(context.WithoutCancel(ctx), options.Catalog)
	c.stopUpkeep = func() {
		stopHarvests()
		stopKeeper()
	}
	c.local = options.Catalog.Local
	return web.New(c.service, options), nil
}

// keepIndex takes the shared index, and makes it ready for visitors.
func (c *Catalog) keepIndex(ctx context.Context) error {
	err := c.folder.ClaimServing()
	if err == nil && c.index != nil && c.index.Private() {
		err = c.closeIndex()
	}
	if err == nil {
		go c.options.Analyzer.Tokens("目录") // loads its dictionary while the index opens
		_, err = c.openIndex(ctx, c.folder.WaitForIndex)
	}
	if err != nil {
		return err
	}
	defer c.follow()
	if err := c.despiteOutage(c.waitFor(ctx, c.index.CatchUp)); err != nil {
		return err
	}
	return c.despiteOutage(upkeep.Warm(ctx, c.service))
}

// despiteOutage lets a server start while its index is down, since it can store writes meanwhile.
func (c *Catalog) despiteOutage(err error) error {
	if !errors.Is(err, index.ErrUnavailable) {
		return err
	}
	c.options.Logger.Error("searches will fail until the index is available", "cause", err)
	return nil
}
