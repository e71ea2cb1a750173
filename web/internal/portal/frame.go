package portal

import (
	"bytes"
	"net/http"
	"net/url"

	"github.com/labstack/echo/v4"

	"searchd/internal/storage/store"
	"searchd/web/internal/site"
)

// Link is a text and where it leads.
type Link struct {
	Label, URL string
}

// Choice is a link that changes one thing, with the hits that it leads to.
type Choice struct {
	Link
	Count    int
	Chosen   bool
	Children []Choice
}

// FormField is a hidden input.
type FormField struct {
	Name, Value string
}

// Frame is what the layout shows around a page.
type Frame struct {
	Title, Query string
	// Section is the path of the navigation's entry that the page is under.
	Section string
	// Crumbs lead from the home page to this one, and are neither of them.
	Crumbs []Link
	// Within and Scope confine the search box, by a name and a filter.
	Within string
	Scope  []FormField
	Feed   string
	// LinkedData is encoded into the page as JSON-LD.
	LinkedData any
	Page       any

	// The rest is filled in by Render.
	Site               Look
	Base, Other        string
	Navigation, Staff  []Choice
	Demo, InternalView bool
	CanSignIn          bool
	Key                *store.Key
	Token              string
	// Tool leads staff to where they can change what the page shows.
	Tool *Link
}

// HasCrumbs tells a page that is right under the home page from one that shows no breadcrumbs.
func (f Frame) HasCrumbs() bool { return f.Crumbs != nil }

// Render builds the page in memory first, so that a failure sends no half page.
func (p *Portal) Render(c *site.Call, status int, page string, f Frame) error {
	f.Site, f.Base, f.Demo, f.InternalView = p.look, p.BasePath, p.look.Demo, p.InternalView || c.Key != nil
	f.Site.Name, f.CanSignIn = p.SiteName(), p.Catalog != nil
	other := Portal{Site: p.Site, language: map[string]string{chinese: english, english: chinese}[p.language]}
	// An error page must not repeat its address: a hidden record's has to be the same as an unknown one's.
	if f.Other = other.URL("/", nil); status == http.StatusOK && c.IsRead() {
		f.Other = other.URL(c.Request().URL.EscapedPath(), c.Values)
	}
	entry := func(text, path string) Choice {
		return Choice{Link: Link{p.T(text), p.URL(path, nil)}, Chosen: path == f.Section}
	}
	f.Navigation = []Choice{
		entry("home", "/"), entry("all-resources", site.SearchPath), entry("topics", topicsPath), entry("providers", providersPath), entry("overview", overviewPath),
	}
	if c.SignIn != "" {
		f.Key, f.Token, f.Staff = c.Key, c.FormToken(), []Choice{
			entry("sources", site.SourcesPath), entry("loads", site.LoadsPath),
			entry("quality", site.QualityPath), entry("duplicates", site.DuplicatesPath), entry("searches", site.SearchesPath),
		}
		f.Tool = p.tool(c, status, page)
		if c.Key.May(store.Write) {
			f.Staff = append([]Choice{entry("upload", site.UploadPath)}, f.Staff...)
		}
	}
	var body bytes.Buffer
	if err := p.pages[page].Execute(&body, f); err != nil {
		return err
	}
	return c.Send(status, echo.MIMETextHTMLCharsetUTF8, body.Bytes())
}

func (p *Portal) tool(c *site.Call, status int, page string) *Link {
	switch {
	case status != http.StatusOK:
		return nil
	case page == "record":
		return &Link{p.T("manage"), p.URL(site.ManagePath+url.PathEscape(c.ID), nil)}
	case c.Path() == site.SearchPath && c.Key.May(store.Write) && len(c.Values) > 0:
		return &Link{p.T("correct-all"), p.URL(site.EditPath, c.Values)}
	default:
		return nil
	}
}
