package web

import (
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/labstack/echo/v4"

	"searchd/catalog"
	"searchd/internal/storage/store"
	"searchd/web/internal/site"
)

// identify finds the caller's key and audience. A wrong key is refused, since a caller
// who expects the internal view must not be given the public one unawares.
func (s *server) identify(c *site.Call) (err error) {
	header := c.Response().Header()
	header.Add(echo.HeaderVary, "Authorization, X-CKAN-API-Key, Cookie")
	cookie, _ := c.Cookie(site.SignInCookie) // nil if there is none
	switch secret, given := secretOf(c.Request()); {
	case given && s.Catalog == nil:
		err = store.ErrNoKey
	case given:
		c.Key, err = s.Catalog.Store.Key(c.Request().Context(), secret)
	// A browser sends its cookie unasked, so it counts for a write only on the staff pages, which check where that came from.
	case cookie != nil && s.Catalog != nil && (c.IsRead() || strings.HasPrefix(c.Path(), site.StaffPath)):
		if c.Key, err = s.Catalog.Store.SignedIn(c.Request().Context(), cookie.Value); err == nil {
			c.SignIn = cookie.Value
		} else if errors.Is(err, store.ErrNoKey) {
			err = nil // it has ended, and the page shows that
		}
	}
	if c.Key != nil || s.InternalView {
		c.Audience = catalog.Internal
		header.Set(echo.HeaderCacheControl, "private, no-store")
	}
	if errors.Is(err, store.ErrNoKey) {
		header.Set(echo.HeaderWWWAuthenticate, `Bearer error="invalid_token"`)
		return &site.Problem{Status: http.StatusUnauthorized, Detail: "the key is not known, or is revoked"}
	}
	return err
}

// secretOf also takes a key as CKAN's clients send it. Another scheme, such as a proxy's Basic, is no key.
func secretOf(r *http.Request) (secret string, given bool) {
	scheme, secret, spaced := strings.Cut(r.Header.Get(echo.HeaderAuthorization), " ")
	switch ckan := r.Header.Get("X-CKAN-API-Key"); {
	case strings.EqualFold(scheme, "Bearer"):
		return strings.TrimSpace(secret), true
	case scheme != "" && !spaced:
		return scheme, true
	default:
		return ckan, ckan != ""
	}
}

func (s *server) authorize(c *site.Call, r site.Route) error {
	staff := strings.HasPrefix(r.Path, site.StaffPath)
	switch {
	case r.Role == "", c.Key.May(r.Role), r.Role == store.Read && s.InternalView && !staff:
		return nil
	case c.Key == nil:
		c.Response().Header().Set(echo.HeaderWWWAuthenticate, "Bearer")
		return &site.Problem{Status: http.StatusUnauthorized, Detail: fmt.Sprintf("this needs a key with the role %s, as Authorization: Bearer KEY", r.Role)}
	default:
		return &site.Problem{Status: http.StatusForbidden, Detail: fmt.Sprintf("this needs the role %s, and the key has %s", r.Role, c.Key.Role)}
	}
}
