package api

import (
	"cmp"
	"net/http"

	"github.com/go-json-experiment/json"

	"searchd/internal/storage/store"
	"searchd/query"
	"searchd/web/internal/site"
)

type keys struct {
	Keys []store.Key `json:"keys"`
}

func (s *server) keys(c *site.Call) error {
	all, err := s.Catalog.Store.Keys(c.Request().Context())
	if err != nil {
		return err
	}
	return c.SendJSON(http.StatusOK, keys{all})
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

func (s *server) createKey(c *site.Call) error {
	var asked keyRequest
	err := json.Unmarshal(c.Body, &asked, json.RejectUnknownMembers(true))
	created := newKey{Key: store.Key{Name: asked.Name, Role: asked.Role, Source: asked.Source}}
	if err = cmp.Or(err, created.Check()); err != nil {
		return &query.RequestError{Parameter: "body", Problem: "is wrong: " + err.Error()}
	}
	if created.Secret, err = s.Catalog.CreateKey(c.Request().Context(), c.Writer(), &created.Key); err != nil {
		return err
	}
	return c.SendJSON(http.StatusCreated, created)
}

func (s *server) revokeKey(c *site.Call) error {
	if err := s.Catalog.RevokeKey(c.Request().Context(), c.Writer(), c.ID); err != nil {
		return err
	}
	return c.NoContent(http.StatusNoContent)
}

type audit struct {
	Entries []store.AuditEntry `json:"entries"`
}

func (s *server) audit(c *site.Call) error {
	entries, err := s.Catalog.Store.Audit(c.Request().Context(), int64(site.Number(c.Values, "before")), cmp.Or(site.Number(c.Values, "size"), 100))
	if err != nil {
		return err
	}
	return c.SendJSON(http.StatusOK, audit{entries})
}
