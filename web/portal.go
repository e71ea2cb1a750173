package web

import (
	"bytes"
	"cmp"
	"html/template"
	"io/fs"
	"maps"
	"net/http"
	"net/url"
	"path"
	"strings"

	"github.com/labstack/echo/v4"

	"searchd/internal/storage/store"
)

const (
	searchPath    = "/search"
	downloadPath  = "/search/download"
	recordPath    = "/records/"
	topicsPath    = "/topics"
	providersPath = "/providers"
	overviewPath  = "/overview"
	referencePath = "/reference"
	staffPath     = "/staff"
)

// portal makes the pages of one language.
type portal struct {
	*server
	language string
	pages    map[string]*template.Template
}

func (s *server) portalRoutes() []route {
	get := func(path string, page func(*portal, *call) error) route {
		return route{method: http.MethodGet, path: path, handle: s.inLanguage(page)}
	}
	results := get(downloadPath, (*portal).download)
	results.weight = download
	return append(s.staffRoutes(),
		get("/", (*portal).homePage), get(searchPath, (*portal).searchPage), results, get(recordPath+"{id}", (*portal).recordPage),
		get(topicsPath, (*portal).topicsPage), get(topicsPath+"/{code}", (*portal).topicPage),
		get(providersPath, (*portal).providersPage), get(providersPath+"/{name}", (*portal).providerPage),
		get(overviewPath, (*portal).overviewPage), get(referencePath, (*portal).referencePage),
		route{method: http.MethodGet, path: staticPath + "{name}", handle: s.static, weight: free})
}

func (s *server) portalFor(c *call) *portal {
	return cmp.Or(s.portals[c.QueryParam("lang")], s.portals[chinese])
}

func (s *server) inLanguage(page func(*portal, *call) error) func(*call) error {
	return func(c *call) error { return page(s.portalFor(c), c) }
}

func (s *server) newPortal(language string) *portal {
	p := &portal{server: s, language: language, pages: map[string]*template.Template{}}
	functions := template.FuncMap{
		"t": p.t, "value": p.value, "grouped": grouped, "join": strings.Join, "upper": strings.ToUpper, "tone": tone,
		"url":         func(path string) string { return p.url(path, nil) },
		"recordURL":   func(id string) string { return p.url(recordPath+url.PathEscape(id), nil) },
		"providerURL": p.providerURL, "topicURL": p.topicURL,
		"searchURL": func(name, value string) string { return p.url(searchPath, url.Values{name: {value}}) },
		"asset":     s.assetURL,
		"english":   func() bool { return language == english },
	}
	pages, _ := fs.Glob(files, "templates/*.html") // the pattern is sound
	for _, page := range pages {
		p.pages[strings.TrimSuffix(path.Base(page), ".html")] =
			template.Must(template.New("layout.html").Funcs(functions).ParseFS(files, "templates/parts/*.html", page))
	}
	return p
}

func withQuery(path string, values url.Values) string {
	if len(values) == 0 {
		return path
	}
	return path + "?" + values.Encode()
}

// url is the address of a page of this portal, which keeps its language.
func (p *portal) url(path string, values url.Values) string {
	own := url.Values{}
	maps.Copy(own, values)
	if own.Del("lang"); p.language != chinese {
		own.Set("lang", p.language)
	}
	return p.BasePath + withQuery(path, own)
}

func (p *portal) providerURL(name string) string {
	return p.url(providersPath+"/"+url.PathEscape(p.local().Provider(name)), nil)
}

func (p *portal) topicURL(value string) string {
	return p.url(topicsPath+"/"+url.PathEscape(value), nil)
}

func (p *portal) siteName() string { return cmp.Or(p.Site.Name, p.t("site")) }

type link struct {
	Label, URL string
}

// choice is a link that changes one thing, with the hits that it leads to.
type choice struct {
	link
	Count    int
	Chosen   bool
	Children []choice
}

type formField struct {
	Name, Value string
}

// frame is what the layout shows around a page.
type frame struct {
	Title, Query string
	// Section is the path of the navigation's entry that the page is under.
	Section string
	// Crumbs lead from the home page to this one, and are neither of them.
	Crumbs []link
	// Within and Scope confine the search box, by a name and a filter.
	Within string
	Scope  []formField
	Feed   string
	// LinkedData is encoded into the page as JSON-LD.
	LinkedData any
	Page       any

	// The rest is filled in by render.
	Site               Site
	Base, Other        string
	Navigation, Staff  []choice
	Demo, InternalView bool
	CanSignIn          bool
	Key                *store.Key
	Token              string
}

// render builds the page in memory first, so that a failure sends no half page.
func (p *portal) render(c *call, status int, page string, f frame) error {
	f.Site, f.Base, f.Demo, f.InternalView = p.Site, p.BasePath, p.Demo, p.InternalView || c.key != nil
	f.Site.Name, f.CanSignIn = p.siteName(), p.Catalog != nil
	other := p.portals[map[string]string{chinese: english, english: chinese}[p.language]]
	// An error page must not repeat its address: a hidden record's has to be the same as an unknown one's.
	if f.Other = other.url("/", nil); status == http.StatusOK && c.isRead() {
		f.Other = other.url(c.Request().URL.EscapedPath(), c.values)
	}
	entry := func(text, path string) choice {
		return choice{link: link{p.t(text), p.url(path, nil)}, Chosen: path == f.Section}
	}
	f.Navigation = []choice{
		entry("home", "/"), entry("all-resources", searchPath), entry("topics", topicsPath), entry("providers", providersPath), entry("overview", overviewPath),
	}
	if c.signIn != "" {
		f.Key, f.Token, f.Staff = c.key, formToken(c.signIn), []choice{entry("quality", qualityPath), entry("searches", searchesPath)}
		if c.key.May(store.Write) {
			f.Staff = append([]choice{entry("upload", uploadPath)}, f.Staff...)
		}
	}
	var body bytes.Buffer
	if err := p.pages[page].Execute(&body, f); err != nil {
		return err
	}
	return c.send(status, echo.MIMETextHTMLCharsetUTF8, body.Bytes())
}

// tone is the CSS class of a sharing or opening type.
func tone(accessType string) string {
	switch {
	case strings.HasPrefix(accessType, "无条件"):
		return "free"
	case strings.HasPrefix(accessType, "有条件"):
		return "conditional"
	default:
		return "closed"
	}
}

// HasCrumbs tells a page that is right under the home page from one that shows no breadcrumbs.
func (f frame) HasCrumbs() bool { return f.Crumbs != nil }
