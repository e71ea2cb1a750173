package web

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding/hex"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"time"

	"searchd/internal/storage/store"
)

const (
	uploadPath   = staffPath + "/upload"
	qualityPath  = staffPath + "/quality"
	searchesPath = staffPath + "/searches"

	signInLasts = 12 * time.Hour
)

var errForged = &problem{Status: http.StatusForbidden, Detail: "the form did not come from this site's own page; open the page again"}

func (s *server) staffRoutes() []route {
	origins := http.NewCrossOriginProtection()
	if s.PublicURL != "" {
		_ = origins.AddTrustedOrigin(s.PublicURL) // Options.Check has checked it
	}
	staff := func(method, path string, role store.Role, w weight, page func(*portal, *call) error) route {
		return route{method: method, path: path, role: role, stored: true, weight: w, handle: func(c *call) error {
			if origins.Check(c.Request()) != nil {
				return errForged
			}
			return page(s.portalFor(c), c)
		}}
	}
	return []route{
		staff(http.MethodGet, staffPath, "", light, (*portal).signInPage),
		staff(http.MethodPost, staffPath, "", light, (*portal).signIn),
		staff(http.MethodPost, staffPath+"/sign-out", store.Read, light, (*portal).signOut),
		staff(http.MethodGet, uploadPath, store.Write, light, (*portal).uploadPage),
		staff(http.MethodPost, uploadPath, store.Write, upload, (*portal).previewUpload),
		staff(http.MethodPost, uploadPath+"/confirm", store.Write, upload, (*portal).confirmUpload),
		staff(http.MethodGet, qualityPath, store.Read, download, (*portal).qualityPage),
		staff(http.MethodGet, searchesPath, store.Read, light, (*portal).searchesPage),
	}
}

// formToken is what a form must carry. Only a page that was made for the cookie has it.
func formToken(signIn string) string {
	sum := sha256.Sum256([]byte("form " + signIn))
	return hex.EncodeToString(sum[:16])
}

func checkToken(c *call, form url.Values) error {
	if c.signIn == "" || subtle.ConstantTimeCompare([]byte(form.Get("token")), []byte(formToken(c.signIn))) != 1 {
		return errForged
	}
	return nil
}

func (p *portal) staffHome(c *call, key *store.Key) error {
	if key.May(store.Write) {
		return c.Redirect(http.StatusSeeOther, p.url(uploadPath, nil))
	}
	return c.Redirect(http.StatusSeeOther, p.url(qualityPath, nil))
}

func (p *portal) signInPage(c *call) error {
	if c.signIn != "" {
		return p.staffHome(c, c.key)
	}
	return p.render(c, http.StatusOK, "sign_in", frame{Title: p.t("sign-in"), Page: false})
}

func (p *portal) signIn(c *call) error {
	form, err := parseQuery(string(c.body))
	if err != nil {
		return err
	}
	key, err := p.Catalog.Store.Key(c.Request().Context(), strings.TrimSpace(form.Get("key")))
	if errors.Is(err, store.ErrNoKey) {
		return p.render(c, http.StatusForbidden, "sign_in", frame{Title: p.t("sign-in"), Page: true})
	}
	if err != nil {
		return err
	}
	token, err := p.Catalog.Store.SignIn(c.Request().Context(), key, signInLasts)
	if err != nil {
		return err
	}
	p.setCookie(c, token, 0)
	return p.staffHome(c, key)
}

func (p *portal) signOut(c *call) error {
	form, err := parseQuery(string(c.body))
	if err == nil {
		err = checkToken(c, form)
	}
	if err == nil {
		err = p.Catalog.SignOut(c.Request().Context(), c.signIn)
	}
	if err != nil {
		return err
	}
	p.setCookie(c, "", -1)
	return c.Redirect(http.StatusSeeOther, p.url("/", nil))
}

// setCookie makes one that ends with the browser. It is Secure only over HTTPS, since many closed networks have none.
func (p *portal) setCookie(c *call, token string, maxAge int) {
	c.SetCookie(&http.Cookie{ //nolint:gosec // see above
		Name: signInCookie, Value: token, Path: p.BasePath + "/", MaxAge: maxAge,
		HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: strings.HasPrefix(p.root(c), "https:"),
	})
}
