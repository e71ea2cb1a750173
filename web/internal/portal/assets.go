package portal

import (
	"bytes"
	"net/http"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"searchd/web/internal/site"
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

func loadAssets(look Look) map[string]asset {
	assets := map[string]asset{}
	add := func(name, contentType string, content []byte) {
		assets[name] = asset{contentType, strings.Trim(site.ETagOf(content), `"`)[:8], content}
	}
	for name, contentType := range map[string]string{"portal.css": "text/css; charset=utf-8", "portal.js": "text/javascript; charset=utf-8", "logo.svg": svgType} {
		content, _ := files.ReadFile("static/" + name) // it is embedded
		if look.Color != "" {
			content = bytes.ReplaceAll(content, []byte(defaultColor), []byte(look.Color))
		}
		add(strings.TrimSuffix(name, ".svg"), contentType, content)
	}
	if look.Logo != nil {
		add("logo", ImageType(look.Logo), look.Logo)
	}
	return assets
}

// ImageType returns "" for what is no image that browsers show.
func ImageType(content []byte) string {
	switch detected := http.DetectContentType(content); {
	case slices.Contains([]string{"image/png", "image/jpeg", "image/gif", "image/webp"}, detected):
		return detected
	case strings.HasPrefix(detected, "text/") && bytes.Contains(content, []byte("<svg")):
		return svgType
	default:
		return ""
	}
}

func (p *Portal) assetURL(name string) string {
	return p.BasePath + staticPath + name + "?v=" + p.assets[name].version
}

func (p *Portal) static(c *site.Call) error {
	a, known := p.assets[c.ID]
	if !known {
		return echo.ErrNotFound
	}
	if c.QueryParam("v") == a.version {
		c.Response().Header().Set(echo.HeaderCacheControl, "public, max-age=31536000, immutable")
	}
	if a.contentType == svgType { // a logo's own styles are inline
		c.Response().Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; sandbox")
	}
	return c.Send(http.StatusOK, a.contentType, a.content)
}
