package backoffice

import (
	"context"
	"strings"

	"searchd/internal/storage/store"
)

// CreateKey is the store's, under the audit log. It needs only the catalog's Store.
func (c *Catalog) CreateKey(ctx context.Context, w Writer, key *store.Key) (secret string, err error) {
	err = c.Store.Audited(ctx, w.entry("create-key", key.Name), func() (_ string, err error) {
		secret, err = c.Store.CreateKey(ctx, key)
		return strings.TrimSpace(string(key.Role) + " " + key.Source), err
	})
	return secret, err
}

// RevokeKey is the store's, under the audit log. It needs only the catalog's Store.
func (c *Catalog) RevokeKey(ctx context.Context, w Writer, name string) error {
	return c.Store.Audited(ctx, w.entry("revoke-key", name), func() (string, error) { return "revoked", c.Store.RevokeKey(ctx, name) })
}
