package backoffice

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"slices"
	"sync"
	"time"

	"searchd/ingest"
)

const previewLasts = 30 * time.Minute

// previews holds the files that have been checked and not yet confirmed, in memory: one for a sign-in, and a few in all.
type previews struct {
	mutex sync.Mutex
	held  []preview
}

type preview struct {
	signIn, ticket string
	Upload
}

func (p *previews) hold(next preview) {
	const most = 4
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.held = append(slices.Delete(p.held, 0, max(0, len(p.held)-most+1)), next)
	signIn, ticket := next.signIn, next.ticket
	time.AfterFunc(previewLasts, func() { p.take(signIn, ticket) })
}

// take removes and returns a sign-in's file, if it has the ticket or none is given.
func (p *previews) take(signIn, ticket string) *Upload {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	i := slices.IndexFunc(p.held, func(held preview) bool { return held.signIn == signIn && (ticket == "" || held.ticket == ticket) })
	if i < 0 {
		return nil
	}
	u := p.held[i].Upload
	p.held = slices.Delete(p.held, i, i+1)
	return &u
}

// Hold keeps a file that has had its dry run until it is confirmed, and returns its ticket. A shared store
// keeps it, so that any process can take it. One that may have a classified record stays in this process's memory.
func (c *Catalog) Hold(ctx context.Context, signIn string, u Upload, tried *Result) (ticket string, err error) {
	c.previews.take(signIn, "")
	ticket, u.DryRun = rand.Text(), false
	classified := slices.ContainsFunc(tried.Findings, func(f ingest.Finding) bool { return f.Rule == "classified" })
	if !c.Store.Shared() || classified || (tried.Rejected > 0 && tried.FindingsOmitted > 0) {
		c.previews.hold(preview{signIn, ticket, u})
		return ticket, nil
	}
	content, err := json.Marshal(u)
	if err != nil {
		return "", err
	}
	return ticket, c.Store.Hold(ctx, signIn, ticket, content, previewLasts)
}

// Take returns a held file once, or nil.
func (c *Catalog) Take(ctx context.Context, signIn, ticket string) (u *Upload, err error) {
	if ticket == "" {
		return nil, nil
	}
	if u = c.previews.take(signIn, ticket); u != nil || !c.Store.Shared() {
		return u, nil
	}
	content, err := c.Store.Take(ctx, signIn, ticket)
	if content != nil && err == nil {
		err = json.Unmarshal(content, &u)
	}
	return u, err
}

// SignOut ends a sign-in, and drops any file that is held for it.
func (c *Catalog) SignOut(ctx context.Context, signIn string) error {
	c.previews.take(signIn, "")
	return c.Store.SignOut(ctx, signIn)
}
