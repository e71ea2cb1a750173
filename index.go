package searchd

import (
	"context"

	"searchd/internal/storage/datadir"
	"searchd/query"
)

// openIndex returns the index that the catalog has, or else the one that open gives, which may be nil.
func (c *Catalog) openIndex(ctx context.Context, open func(context.Context) (*datadir.Index, error)) (_ *datadir.Index, err error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.index == nil {
		if c.index, err = open(ctx); c.index != nil {
			c.copyUses.Store(0)
			c.service = query.New(c.index.Engine, c.folder.Store, c.options.Analyzer)
		}
	}
	return c.index, err
}

// follow keeps the open index in step in the background, since other processes wait for whichever has it.
// A private copy catches up when it is searched.
func (c *Catalog) follow() {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.stopFollowing == nil && !c.index.Private() {
		c.stopFollowing = c.index.Follow(context.Background())
	}
}

func (c *Catalog) unfollow() {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.stopFollowing != nil {
		c.stopFollowing()
		c.stopFollowing = nil
	}
}

// waitFor runs a wait for the index, and reports its progress.
func (c *Catalog) waitFor(ctx context.Context, catchUp func(context.Context, datadir.Progress) error) error {
	report := c.options.OnIndexing
	if report == nil {
		return catchUp(ctx, nil)
	}
	var head int64
	err := catchUp(ctx, func(done, total int64) { head = total; report(done, total) })
	if head > 0 {
		report(head, head)
	}
	return err
}

func (c *Catalog) closeIndex() (err error) {
	if c.unfollow(); c.index != nil {
		err, c.index = c.index.Close(), nil
	}
	return err
}

// renewCopy drops a private copy that has caught up many times, since it never merges what it adds.
func (c *Catalog) renewCopy() (err error) {
	const mostUses = 100
	if c.copyUses.Load() < mostUses || !c.use.TryLock() {
		return nil
	}
	defer c.use.Unlock()
	if c.copyUses.Store(0); c.index != nil && c.index.Private() {
		err = c.closeIndex()
	}
	return err
}
