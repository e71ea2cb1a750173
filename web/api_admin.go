package web

import (
	"cmp"
	"net/http"

	"github.com/go-json-experiment/json"

	"searchd/internal/storage/store"
	"searchd/query"
)

type keys struct {
	Keys []store.Key `json:"keys"`
}

func (s *server) apiKeys(c *call) error {
	all, err := s.Catalog.Store.Keys(c.Request().Context())
	if err != nil {
		return err
	}
	return c.json(http.StatusOK, keys{all})
}

type keyRequest struct {
	Name   string     `json:"name"`
	Role   store.Role `json:"role"`
	Source string     `json:"source,omitempty"`
}

type newKey struct {
	store.Key
	Secret string `json:"key"`
}

func (s *server) apiCreateKey(c *call) error {
	var asked keyRequest
	err := json.Unmarshal(c.body, &asked, json.RejectUnknownMembers(true))
	created := newKey{Key: store.Key{Name: asked.Name, Role: asked.Role, Source: asked.Source}}
	if err = cmp.Or(err, created.Check()); err != nil {
		return &query.RequestError{Parameter: "body", Problem: "is wrong: " + err.Error()}
	}
	if created.Secret, err = s.Catalog.CreateKey(c.Request().Context(), c.writer(), &created.Key); err != nil {
		return err
	}
	return c.json(http.StatusCreated, created)
}

func (s *server) apiRevokeKey(c *call) error {
	if err := s.Catalog.RevokeKey(c.Request().Context(), c.writer(), c.id); err != nil {
		return err
	}
	return c.NoContent(http.StatusNoContent)
}

type audit struct {
	Entries []store.AuditEntry `json:"entries"`
}

func (s *server) apiAudit(c *call) error {
	entries, err := s.Catalog.Store.Audit(c.Request().Context(), int64(number(c.values, "before")), cmp.Or(number(c.values, "size"), 100))
	if err != nil {
		return err
	}
	return c.json(http.StatusOK, audit{entries})
}
