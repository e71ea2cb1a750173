package web

import (
	"bytes"
	"html/template"
	"net/url"
	"strings"

	"github.com/labstack/echo/v4"

	"searchd/catalog"
	"searchd/internal/facet"
)

const recordPath = "/records/"

type pages struct {
	home, search, record, failure *template.Template
}

func parsePages() pages {
	functions := template.FuncMap{
		"join":      strings.Join,
		"recordURL": func(id string) string { return recordPath + url.PathEscape(id) },
		"recordAPI": func(id string) string { return apiRecordPath + url.PathEscape(id) },
		"searchURL": func(name, value string) string { return searchURL(url.Values{name: {value}}) },
		"category":  categoryLink,
		"href":      href,
		"tone":      tone,
	}
	parse := func(name string) *template.Template {
		return template.Must(template.New("layout.html").Funcs(functions).
			ParseFS(files, "templates/layout.html", "templates/hit.html", "templates/"+name))
	}
	return pages{home: parse("home.html"), search: parse("search.html"), record: parse("record.html"), failure: parse("error.html")}
}

// frame is what the layout shows around a page.
type frame struct {
	Title, Query       string
	Home               bool
	Demo, InternalView bool
	Page               any
}

// render builds the page in memory first, so that a failure sends no half page.
func (s *server) render(c echo.Context, status int, page *template.Template, f frame) error {
	f.Demo, f.InternalView = s.Demo, s.InternalView
	var body bytes.Buffer
	if err := page.Execute(&body, f); err != nil {
		return err
	}
	return c.HTMLBlob(status, body.Bytes())
}

type link struct {
	Label, URL string
}

func searchURL(values url.Values) string {
	if len(values) == 0 {
		return "/search"
	}
	return "/search?" + values.Encode()
}

// categoryLink names a category with what is above it, as in 国土资源、能源 › 矿藏.
func categoryLink(c catalog.Category) link {
	value := facet.CategoryValue(c)
	node := facet.DescribeCategory(value)
	if node.Parent != "" {
		node.Label = facet.DescribeCategory(node.Parent).Label + " › " + node.Label
	}
	return link{Label: node.Label, URL: searchURL(url.Values{facet.Category: {value}})}
}

// href returns a provider's address if it is safe to follow, and "" if not.
func href(address string) template.URL {
	parsed, err := url.Parse(address)
	if err != nil || parsed.Host == "" || (parsed.Scheme != "http" && parsed.Scheme != "https" && parsed.Scheme != "ftp") {
		return ""
	}
	return template.URL(address) //nolint:gosec // the scheme is checked; html/template alone would refuse ftp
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
