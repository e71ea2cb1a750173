package web

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net/netip"
	"net/url"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"time"

	"searchd/internal/backoffice"
	"searchd/web/internal/portal"
)

// Options configure the handler. The zero value serves the public, without a rate limit.
type Options struct {
	// Catalog is set by the searchd command. Without it no key is known, and there are
	// no routes for writes, history, the change feed, OAI-PMH or staff.
	Catalog *backoffice.Catalog
	// InternalView shows the internal view to everyone. It is for a closed network.
	InternalView bool
	// Demo makes every page say that its records are fictional.
	Demo bool
	Site Site

	// BasePath, like "/catalog", starts every link. A request may come with it or without.
	BasePath string
	// PublicURL is the scheme and host in absolute links. By default they are each request's.
	PublicURL string
	// TrustedProxies are those whose X-Forwarded-For and X-Forwarded-Proto are believed.
	TrustedProxies []netip.Prefix
	// AllowedOrigins are those whose pages may call the API. "*" is any.
	AllowedOrigins []string

	// RateLimit is the requests a second that one key or address may make, or 0 for any number.
	RateLimit int
	// MaxUpload is the most bytes in a file. Zero means 64 MiB.
	MaxUpload int64
	// Timeout is the most time for a request that is no upload or download. Zero means 10 seconds.
	Timeout time.Duration
	// MaxSearches is the most such requests under way at once. Zero means 16 for each processor.
	MaxSearches int

	// Ready, if set, says why /readyz should fail.
	Ready func() error
	// Logger gets writes and failures, and every request at the level debug. Nil means slog's default.
	Logger *slog.Logger
}

// Site is how the portal names and presents itself.
type Site struct {
	// Name is 信息资源目录 by default.
	Name string
	// Logo is a PNG, JPEG, GIF, WebP or SVG image.
	Logo []byte
	// Color is like #14508c, and dark enough for white text.
	Color string
	// Footer is a line of text, and ICP the number of the site's registration.
	Footer, ICP string
	// AdminEmail is given to OAI-PMH harvesters.
	AdminEmail string
	// RepositoryID stands after "oai:" in the identifiers of OAI-PMH. It is "searchd" by default, and should be a domain name.
	RepositoryID string
	// Description and Publisher are the catalog's, in DCAT and OGC API. By default they are made from Name.
	Description, Publisher string
}

var (
	basePathPattern   = regexp.MustCompile(`^(/[\w~-][\w.~-]*)*/?$`)
	repositoryPattern = regexp.MustCompile(`^[a-zA-Z][a-zA-Z0-9-]*(\.[a-zA-Z][a-zA-Z0-9-]*)*$`)
	colorPattern      = regexp.MustCompile(`^#[0-9a-fA-F]{6}$`)
)

// Check says what is wrong with the options.
func (o Options) Check() error {
	var faults []error
	need := func(holds bool, format string, args ...any) {
		if !holds {
			faults = append(faults, fmt.Errorf(format, args...))
		}
	}
	need(basePathPattern.MatchString(o.BasePath), "the base path is %q; write it like /catalog", o.BasePath)
	need(o.PublicURL == "" || isOrigin(strings.TrimSuffix(o.PublicURL, "/")),
		"the public URL is %q; write it like https://data.example.gov.cn, and give any path as the base path", o.PublicURL)
	for _, origin := range o.AllowedOrigins {
		need(origin == "*" || isOrigin(origin), "the allowed origin %q is not * or like https://www.example.gov.cn", origin)
	}
	if color := o.Site.Color; color != "" {
		need(colorPattern.MatchString(color) && luminance(color) <= 0.15, "the color is %q; write it like #14508c, and dark enough for white text on it", color)
	}
	need(o.Site.RepositoryID == "" || repositoryPattern.MatchString(o.Site.RepositoryID),
		"the repository identifier is %q; write it like data.example.gov.cn", o.Site.RepositoryID)
	need(o.Site.Logo == nil || portal.ImageType(o.Site.Logo) != "", "the logo is not a PNG, JPEG, GIF, WebP or SVG image")
	need(min(int64(o.RateLimit), o.MaxUpload, int64(o.Timeout), int64(o.MaxSearches)) >= 0, "a limit cannot be negative")
	return errors.Join(faults...)
}

func isOrigin(text string) bool {
	u, err := url.Parse(text)
	return err == nil && u.Host != "" && (text == "http://"+u.Host || text == "https://"+u.Host)
}

// luminance is WCAG's. Up to 0.15, a color has a contrast of 4.5 with white and with the portal's pale grounds.
func luminance(color string) (sum float64) {
	for i, weight := range []float64{0.2126, 0.7152, 0.0722} {
		channel, _ := strconv.ParseUint(color[1+2*i:3+2*i], 16, 8) // the pattern has matched
		sum += weight * math.Pow((float64(channel)/255+0.055)/1.055, 2.4)
	}
	return sum
}

func (o Options) settled() Options {
	o.BasePath, o.PublicURL = strings.TrimSuffix(o.BasePath, "/"), strings.TrimSuffix(o.PublicURL, "/")
	o.MaxUpload, o.Timeout = cmp.Or(o.MaxUpload, 64<<20), cmp.Or(o.Timeout, 10*time.Second)
	o.MaxSearches, o.Logger = cmp.Or(o.MaxSearches, 16*runtime.GOMAXPROCS(0)), cmp.Or(o.Logger, slog.Default())
	return o
}
