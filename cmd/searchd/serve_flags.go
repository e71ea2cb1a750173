package main

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"time"

	"github.com/spf13/cobra"

	"searchd/web"
)

// serving is the settings of a server.
type serving struct {
	web.Options
	listen, certificate, privateKey, logo string
	proxies                               []string
	uploadMiB                             uint
	paths                                 []string
}

func (a *app) serveCommand() *cobra.Command {
	var s serving
	command := &cobra.Command{
		Use:     "serve [flags] [PATH...]",
		Short:   "Load any PATHs, then serve the portal and the API",
		Example: "  searchd serve --demo\n  searchd serve --data /srv/catalog --listen :8080 --site-name 云岚市数据目录",
		RunE: func(command *cobra.Command, paths []string) error {
			s.paths = paths
			if err := s.settle(); err != nil {
				return usageError{err}
			}
			return a.serve(command.Context(), s)
		},
	}
	flags := command.Flags()
	flags.StringVar(&s.listen, "listen", "127.0.0.1:8080", "the `address` to listen on")
	flags.StringVar(&s.certificate, "tls-cert", "", "serve HTTPS with the certificates in this PEM `file`")
	flags.StringVar(&s.privateKey, "tls-key", "", "the PEM `file` of its private key")
	flags.BoolVar(&s.InternalView, "internal-view", false, "show hidden records and contacts to everyone, on a closed network")

	flags.StringVar(&s.BasePath, "base-path", "", "the `path` that the site has behind a proxy, like /catalog")
	flags.StringVar(&s.PublicURL, "public-url", "", "the scheme and host in absolute links, as a `URL` (default: each request's)")
	flags.StringSliceVar(&s.proxies, "trusted-proxies", nil, "the `addresses` or ranges of proxies whose X-Forwarded headers count")
	flags.StringSliceVar(&s.AllowedOrigins, "cors-origins", nil, "the `origins` whose pages may call the API, or *")

	flags.IntVar(&s.RateLimit, "rate-limit", 100, "requests a second from one key or address; 0 for no limit")
	flags.UintVar(&s.uploadMiB, "max-upload", 64, "the largest upload, in `MiB`")
	flags.DurationVar(&s.Timeout, "timeout", 10*time.Second, "the most time for a search")
	flags.IntVar(&s.MaxSearches, "max-searches", 0, "the most searches under way at once (default: 16 for each processor)")

	flags.StringVar(&s.Site.Name, "site-name", "", "the portal's `name`")
	flags.StringVar(&s.logo, "site-logo", "", "an image `file` for the portal's logo")
	flags.StringVar(&s.Site.Color, "site-color", "", "the portal's `color`, like #14508c")
	flags.StringVar(&s.Site.Footer, "site-footer", "", "a line of `text` at the foot of each page")
	flags.StringVar(&s.Site.ICP, "site-icp", "", "the site's ICP `number`")
	flags.StringVar(&s.Site.AdminEmail, "admin-email", "", "the `address` that OAI-PMH harvesters are given")
	flags.StringVar(&s.Site.RepositoryID, "oai-identifier", "searchd", "the repository's `name` in OAI-PMH identifiers, like data.example.gov.cn")
	flags.StringVar(&s.Site.Description, "site-description", "", "the `text` that describes the catalog in DCAT and OGC API")
	flags.StringVar(&s.Site.Publisher, "site-publisher", "", "the `name` of the body that publishes the catalog, in DCAT")
	flags.VisitAll(markSetting)
	flags.BoolVar(&s.Demo, "demo", false, "serve a fictional catalog from a temporary folder; --data is not touched")
	return command
}

func (s *serving) settle() (err error) {
	const mostMiB = 4096
	if (s.certificate == "") != (s.privateKey == "") {
		return errors.New("--tls-cert and --tls-key go together")
	}
	if s.MaxUpload = int64(s.uploadMiB) << 20; s.uploadMiB < 1 || s.uploadMiB > mostMiB {
		return fmt.Errorf("--max-upload must be from 1 to %d", mostMiB)
	}
	for _, text := range s.proxies {
		prefix, err := netip.ParsePrefix(text)
		if address, notOne := netip.ParseAddr(text); notOne == nil {
			prefix, err = address.Prefix(address.BitLen())
		}
		if err != nil {
			return fmt.Errorf("--trusted-proxies has %q; write it like 127.0.0.1 or 10.0.0.0/8", text)
		}
		s.TrustedProxies = append(s.TrustedProxies, prefix)
	}
	if s.logo != "" {
		if s.Site.Logo, err = os.ReadFile(s.logo); err != nil {
			return fmt.Errorf("--site-logo: %w", err)
		}
	}
	return s.Check()
}
