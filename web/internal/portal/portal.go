package portal

import (
	"cmp"
	"embed"
	"html/template"
	"io/fs"
	"maps"
	"net/url"
	"path"
	"strings"

	"searchd/web/internal/site"
)

//go:embed templates static texts.tsv
var files embed.FS

// Look is how the portal names and presents itself. Package web documents the fields, and checks them.
type Look struct {
	Name, Color, Footer, ICP string
	Logo                     []byte
	Demo                     bool
}

// Portal makes the pages of one language.
type Portal struct {
	*site.Site
	look     Look
	assets   map[string]asset
	language string
	pages    map[string]*template.Template
}

// Languages has a portal for each.
type Languages map[string]*Portal

// New returns the portals of a site.
func New(s *site.Site, look Look) Languages {
	all, assets := Languages{}, loadAssets(look)
	for _, language := range []string{chinese, english} {
		all[language] = &Portal{Site: s, look: look, assets: assets, language: language}
	}
	return all.WithPages(files)
}

// WithPages returns portals that render another package's templates/*.html, in the same layout.
func (all Languages) WithPages(templates fs.FS) Languages {
	others := Languages{}
	for language, p := range all {
		other := *p
		other.pages, others[language] = p.parse(templates), &other
	}
	return others
}

// For returns the portal in the language that a call asks for.
func (all Languages) For(c *site.Call) *Portal {
	return cmp.Or(all[c.QueryParam("lang")], all.Default())
}

// Default returns the portal of those who ask for no language.
func (all Languages) Default() *Portal { return all[chinese] }

func (p *Portal) parse(templates fs.FS) map[string]*template.Template {
	functions := template.FuncMap{
		"t": p.T, "value": p.value, "grouped": grouped, "join": strings.Join, "upper": strings.ToUpper, "tone": tone,
		"url":         func(path string) string { return p.URL(path, nil) },
		"recordURL":   func(id string) string { return p.URL(site.RecordPath+url.PathEscape(id), nil) },
		"providerURL": p.providerURL, "topicURL": p.topicURL,
		"searchURL": func(name, value string) string { return p.URL(site.SearchPath, url.Values{name: {value}}) },
		"asset":     p.assetURL,
		"english":   func() bool { return p.language == english },
	}
	layout := template.Must(template.New("layout.html").Funcs(functions).ParseFS(files, "templates/parts/*.html"))
	if parts, _ := fs.Glob(templates, "templates/parts/*.html"); parts != nil && templates != files {
		template.Must(layout.ParseFS(templates, parts...))
	}
	pages := map[string]*template.Template{}
	names, _ := fs.Glob(templates, "templates/*.html") // the pattern is sound
	for _, name := range names {
		pages[strings.TrimSuffix(path.Base(name), ".html")] = template.Must(template.Must(layout.Clone()).ParseFS(templates, name))
	}
	return pages
}

// Language is that of the portal's pages.
func (p *Portal) Language() string { return p.language }

// URL is the address of a page of this portal, which keeps its language.
func (p *Portal) URL(path string, values url.Values) string {
	own := url.Values{}
	maps.Copy(own, values)
	if own.Del("lang"); p.language != chinese {
		own.Set("lang", p.language)
	}
	return p.BasePath + site.WithQuery(path, own)
}

func (p *Portal) providerURL(name string) string {
	return p.URL(providersPath+"/"+url.PathEscape(name), nil)
}

func (p *Portal) topicURL(value string) string {
	return p.URL(topicsPath+"/"+url.PathEscape(value), nil)
}

// SiteName is the operator's name for the site, or else the usual one.
func (p *Portal) SiteName() string { return cmp.Or(p.look.Name, p.T("site")) }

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
