package web

import (
	"bytes"
	"net/http"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"
)

const (
	staticPath   = "/static/"
	defaultColor = "#14508c"
	svgType      = "image/svg+xml"
)

type asset struct {
	contentType, version string
	content              []byte
}

func (s *server) loadAssets() map[string]asset {
	assets := map[string]asset{}
	add := func(name, contentType string, content []byte) {
		assets[name] = asset{contentType, strings.Trim(etagOf(content), `"`)[:8], content}
	}
	for name, contentType := range map[string]string{"portal.css": "text/css; charset=utf-8", "portal.js": "text/javascript; charset=utf-8", "logo.svg": svgType} {
		content, _ := files.ReadFile("static/" + name) // it is embedded
		if s.Site.Color != "" {
			content = bytes.ReplaceAll(content, []byte(defaultColor), []byte(s.Site.Color))
		}
		add(strings.TrimSuffix(name, ".svg"), contentType, content)
	}
	if s.Site.Logo != nil {
		add("logo", imageType(s.Site.Logo), s.Site.Logo)
	}
	return assets
}

// imageType returns "" for what is no image that browsers show.
func imageType(content []byte) string {
	switch detected := http.DetectContentType(content); {
	case slices.Contains([]string{"image/png", "image/jpeg", "image/gif", "image/webp"}, detected):
		return detected
	case strings.HasPrefix(detected, "text/") && bytes.Contains(content, []byte("<svg")):
		return svgType
	default:
		return ""
	}
}

func (s *server) assetURL(name string) string {
	return s.BasePath + staticPath + name + "?v=" + s.assets[name].version
}

func (s *server) static(c *call) error {
	a, known := s.assets[c.id]
	if !known {
		return echo.ErrNotFound
	}
	if c.QueryParam("v") == a.version {
		c.Response().Header().Set(echo.HeaderCacheControl, "public, max-age=31536000, immutable")
	}
	if a.contentType == svgType { // a logo's own styles are inline
		c.Response().Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; sandbox")
	}
	return c.send(http.StatusOK, a.contentType, a.content)
}
