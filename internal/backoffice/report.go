package backoffice

import (
	"context"
	"sync"

	"searchd/dictionaries"
)

// report has figures for one state of the catalog, since making them reads all of it.
type report[T any] struct {
	mutex   sync.Mutex
	head    int64
	local   *dictionaries.Local
	figures T
}

func (r *report[T]) get(ctx context.Context, c *Catalog, work func(context.Context, *dictionaries.Local) (T, error)) (T, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	head, err := c.Store.Head(ctx)
	if local := c.Local(); err == nil && (head != r.head || local != r.local) {
		var figures T
		if figures, err = work(ctx, local); err == nil {
			r.head, r.local, r.figures = head, local, figures
		}
	}
	return r.figures, err
}
