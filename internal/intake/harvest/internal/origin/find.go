package origin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"searchd/internal/intake/harvest/internal/fetch"
)

// Protocols lists them in the order in which they are tried.
func Protocols() []string { return []string{Searchd, CKAN, OAI, DCAT} }

var (
	// apiPath is what an operator may have given after a site's own address.
	apiPath  = regexp.MustCompile(`(/api(/v1(/changes)?|(/3)?(/action(/\w*)?)?))?/?$`)
	ckanPath = regexp.MustCompile(`/api/(3|action)\b`)
	oaiPath  = regexp.MustCompile(`(?i)/oai[\w.-]*(/|$)|[?&](verb=|mode=oaipmh|metadataPrefix=)`)
	filePath = regexp.MustCompile(`(?i)\.(json|jsonld|rdf|xml)$`)
)

// errOther is the cause of an answer that is not what its protocol gives.
var errOther = errors.New("the answer is damaged, or not of that protocol")

func (r *Reader) malformed() error { return fmt.Errorf("%s (%s): %w", r.Name(), r.Protocol, errOther) }

// candidates lists where a catalog may be that has an address.
func candidates(address *url.URL, protocol string) []Endpoint {
	at := func(protocol, path, parameter string) Endpoint {
		u := *address
		if u.RawQuery = strings.Trim(u.RawQuery+"&"+parameter, "&"); path != "" {
			u.Path, u.RawPath = apiPath.ReplaceAllString(u.Path, "")+strings.TrimSuffix(path, "/"), ""
		}
		return Endpoint{Protocol: protocol, URL: u.String()}
	}
	all := []Endpoint{
		at(Searchd, "/", ""), at(CKAN, "/", ""), at(OAI, "", ""), at(DCAT, "", ""), at(OAI, "", "mode=oaipmh"), at(OAI, "/oai", ""),
		at(DCAT, "/data.json", ""), at(DCAT, "/catalog.jsonld", ""), at(DCAT, "/catalog.rdf", ""),
	}
	var likeliest string
	switch {
	case filePath.MatchString(address.Path):
		likeliest, all = DCAT, all[:4]
	case ckanPath.MatchString(address.Path):
		likeliest = CKAN
	case oaiPath.MatchString(address.RequestURI()):
		likeliest = OAI
	}
	if i := slices.IndexFunc(all, func(e Endpoint) bool { return e.Protocol == likeliest }); i > 0 {
		all = slices.Concat(all[i:i+1], all[:i], all[i+1:])
	}
	return slices.DeleteFunc(all, func(e Endpoint) bool { return protocol != "" && e.Protocol != protocol })
}

// Find sets the Endpoint for an address. Protocol, and the format of OAI-PMH, may be "" for any.
func (r *Reader) Find(ctx context.Context, address *url.URL, protocol, format string) error {
	var telling error
	for _, r.Endpoint = range candidates(address, protocol) {
		var err error
		switch r.Protocol {
		case Searchd:
			err = r.probeFeed(ctx)
		case CKAN:
			err = r.probeCKAN(ctx)
		case OAI:
			err = r.probeOAI(ctx, format)
		default:
			err = r.probeDCAT(ctx)
		}
		failure, failed := errors.AsType[*fetch.Error](err)
		switch {
		case errors.Is(err, errOther):
		case !failed, failure.RetryAfter > 0, failure.Status == 0 && !errors.Is(err, fetch.ErrForeign):
			return err // it is found, or no other address would fare better
		case failure.Status != http.StatusNotFound && failure.Status != http.StatusBadRequest:
			telling = cmp.Or(telling, err)
		}
	}
	return cmp.Or(telling, fmt.Errorf("%s answers in none of these protocols: %s; give the address of its API or its catalog file",
		fetch.Shown(address), cmp.Or(protocol, strings.Join(Protocols(), ", "))))
}
