package staff

import (
	"crypto/subtle"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"time"

	"searchd/internal/storage/store"
	"searchd/web/internal/portal"
	"searchd/web/internal/site"
)

const signInLasts = 12 * time.Hour

var errForged = &site.Problem{Status: http.StatusForbidden, Detail: "the form did not come from this site's own page; open the page again"}

func checkToken(c *site.Call, form url.Values) error {
	if c.SignIn == "" || subtle.ConstantTimeCompare([]byte(form.Get("token")), []byte(c.FormToken())) != 1 {
		return errForged
	}
	return nil
}

func (p pages) staffHome(c *site.Call, key *store.Key) error {
	if key.May(store.Write) {
		return c.Redirect(http.StatusSeeOther, p.URL(site.UploadPath, nil))
	}
	return c.Redirect(http.StatusSeeOther, p.URL(site.QualityPath, nil))
}

func (p pages) signInPage(c *site.Call) error {
	if c.SignIn != "" {
		return p.staffHome(c, c.Key)
	}
	return p.Render(c, http.StatusOK, "sign_in", portal.Frame{Title: p.T("sign-in"), Page: false})
}

func (p pages) signIn(c *site.Call) error {
	form, err := site.ParseQuery(string(c.Body))
	if err != nil {
		return err
	}
	key, err := p.Catalog.Store.Key(c.Request().Context(), strings.TrimSpace(form.Get("key")))
	if errors.Is(err, store.ErrNoKey) {
		return p.Render(c, http.StatusForbidden, "sign_in", portal.Frame{Title: p.T("sign-in"), Page: true})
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

func (p pages) signOut(c *site.Call) error {
	form, err := site.ParseQuery(string(c.Body))
	if err == nil {
		err = checkToken(c, form)
	}
	if err == nil {
		err = p.Catalog.SignOut(c.Request().Context(), c.SignIn)
	}
	if err != nil {
		return err
	}
	p.setCookie(c, "", -1)
	return c.Redirect(http.StatusSeeOther, p.URL("/", nil))
}

// setCookie makes one that ends with the browser. It is Secure only over HTTPS, since many closed networks have none.
func (p pages) setCookie(c *site.Call, token string, maxAge int) {
	c.SetCookie(&http.Cookie{ //nolint:gosec // see above
		Name: site.SignInCookie, Value: token, Path: p.BasePath + "/", MaxAge: maxAge,
		HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: strings.HasPrefix(p.Root(c), "https:"),
	})
}
