// Package oai answers OAI-PMH 2.0 requests from a catalog's change feed. Only routes.go knows of HTTP.
package oai

import (
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"searchd/catalog"
	"searchd/internal/backoffice"
	"searchd/internal/formats/export"
	"searchd/internal/intake/readback"
	"searchd/internal/metadata/facet"
	"searchd/internal/storage/store"
	"searchd/query"
	"searchd/web/internal/linkeddata"
)

const (
	protocol   = "http://www.openarchives.org/OAI/2.0/"
	dublinCore = "oai_dc"
	datestamp  = "2006-01-02T15:04:05Z"
)

// Repository is a catalog as one audience harvests it.
type Repository struct {
	Catalog          *backoffice.Catalog
	Audience         catalog.Audience
	Name, Email, URL string
	// ID is the repository's part of each identifier.
	ID string
	// RecordURL and SchemaURL give the addresses of a record's page, and of a standard's schema in its Namespace.
	RecordURL, SchemaURL func(string) string
}

// Namespace is that of a standard's records here. The standards have none, and the protocol needs one.
func Namespace(standard string) string { return "urn:searchd:standard:" + standard }

// verbs has the arguments that each needs, and those that it may have. A resumptionToken stands alone.
var verbs = map[string]struct{ required, optional []string }{
	"Identify":            {},
	"ListMetadataFormats": {nil, []string{"identifier"}},
	"ListSets":            {nil, []string{"resumptionToken"}},
	"GetRecord":           {[]string{"identifier", "metadataPrefix"}, nil},
	"ListIdentifiers":     {[]string{"metadataPrefix"}, []string{"from", "until", "set", "resumptionToken"}},
	"ListRecords":         {[]string{"metadataPrefix"}, []string{"from", "until", "set", "resumptionToken"}},
}

// spelled has the protocol's syntax for the arguments that an answer repeats.
var spelled = map[string]*regexp.Regexp{
	"metadataPrefix": regexp.MustCompile(`^[\w.!~*'()-]+$`),
	"set":            regexp.MustCompile(`^[\w.!~*'()-]+(:[\w.!~*'()-]+)*$`),
}

// Answer returns the XML for a request. A fault in the request is part of that, and no error.
func (r *Repository) Answer(ctx context.Context, arguments url.Values) ([]byte, error) {
	now, err := r.Catalog.Store.Now(ctx) // the next harvest starts from it
	if err != nil {
		return nil, err
	}
	e := envelope{
		XSI:      "http://www.w3.org/2001/XMLSchema-instance",
		Location: protocol + " " + protocol + "OAI-PMH.xsd",
		Date:     now.Format(datestamp),
	}
	e.Request.URL = r.URL
	if err = check(arguments); err == nil {
		e.Body, err = r.body(ctx, arguments)
	}
	if errors.As(err, &e.Error) {
		e.Body = nil
	} else if err != nil {
		return nil, err
	}
	if e.Error == nil || (e.Error.Code != "badVerb" && e.Error.Code != "badArgument") {
		for _, name := range slices.Sorted(maps.Keys(arguments)) {
			e.Request.Arguments = append(e.Request.Arguments, xml.Attr{Name: xml.Name{Local: name}, Value: arguments.Get(name)})
		}
	}
	text, err := xml.Marshal(e)
	return append([]byte(xml.Header), text...), err
}

func check(arguments url.Values) error {
	verb, known := verbs[arguments.Get("verb")]
	if !known || len(arguments["verb"]) > 1 {
		return &fault{"badVerb", "give one verb of OAI-PMH 2.0, such as Identify"}
	}
	for _, name := range slices.Sorted(maps.Keys(arguments)) {
		switch value := arguments.Get(name); {
		case name != "verb" && !slices.Contains(slices.Concat(verb.required, verb.optional), name):
			return &fault{"badArgument", name + " is not an argument of this verb"}
		case len(arguments[name]) > 1 || value == "" || (spelled[name] != nil && !spelled[name].MatchString(value)):
			return &fault{"badArgument", name + " is repeated, empty or malformed"}
		case name == "resumptionToken" && len(arguments) > 2:
			return &fault{"badArgument", "resumptionToken takes the place of the other arguments"}
		}
	}
	for _, name := range verb.required {
		if !arguments.Has(name) && !arguments.Has("resumptionToken") {
			return &fault{"badArgument", name + " is missing"}
		}
	}
	return nil
}

func (r *Repository) body(ctx context.Context, arguments url.Values) (_ any, err error) {
	verb := arguments.Get("verb")
	list := &listing{XMLName: xml.Name{Space: protocol, Local: verb}}
	switch verb {
	case "Identify":
		return r.identify(ctx)
	case "ListMetadataFormats":
		if list.Formats = r.formats(); arguments.Has("identifier") {
			_, err = r.find(ctx, arguments.Get("identifier"))
		}
	case "ListSets":
		if list.Sets = sets(); arguments.Has("resumptionToken") {
			err = &fault{"badResumptionToken", "the sets come in one answer"}
		}
	case "GetRecord":
		err = r.getRecord(ctx, arguments, list)
	default:
		err = r.harvest(ctx, arguments, list)
	}
	return list, err
}

func (r *Repository) identify(ctx context.Context) (any, error) {
	first, err := r.Catalog.Changes(ctx, "", store.FeedRange{Audience: r.Audience, Limit: 1})
	if err != nil {
		return nil, err
	}
	earliest := time.Unix(0, 0)
	if len(first.Changes) > 0 {
		earliest = first.Changes[0].At
	}
	// Tombstones are kept for ever, but restoring a backup forgets the later ones.
	return identity{
		Name: r.Name, URL: r.URL, Version: "2.0", Email: r.Email, Earliest: earliest.UTC().Format(datestamp),
		Deleted: "transient", Granularity: "YYYY-MM-DDThh:mm:ssZ", Description: r.describeIdentifiers(),
	}, nil
}

// describeIdentifiers returns nil unless the repository has a domain name, which the description's schema needs.
func (r *Repository) describeIdentifiers() *metadata {
	const namespace = protocol + "oai-identifier"
	if !strings.Contains(r.ID, ".") {
		return nil
	}
	return &metadata{fmt.Appendf(nil, `<oai-identifier xmlns=%q %s><scheme>oai</scheme><repositoryIdentifier>%s</repositoryIdentifier>`+
		`<delimiter>:</delimiter><sampleIdentifier>%smetadata_1</sampleIdentifier></oai-identifier>`,
		namespace, linkeddata.SchemaLocation(namespace, namespace+".xsd"), r.ID, r.prefix())}
}

func (r *Repository) formats() []format {
	formats := []format{{dublinCore, linkeddata.DublinCoreSchema, linkeddata.DublinCoreNamespace}}
	for _, p := range r.Catalog.Profiles {
		formats = append(formats, format{p.Standard, r.SchemaURL(p.Standard), Namespace(p.Standard)})
	}
	return formats
}

func (r *Repository) checkFormat(prefix string) error {
	if !slices.ContainsFunc(r.formats(), func(f format) bool { return f.Prefix == prefix }) {
		return &fault{"cannotDisseminateFormat", "there is no such format; see ListMetadataFormats"}
	}
	return nil
}

func specOf(topic catalog.Topic) string { return strings.TrimPrefix(topic.Parent+":"+topic.Code, ":") }

func sets() (all []setEntry) {
	for _, topic := range facet.Topics() {
		all = append(all, setEntry{specOf(topic), topic.Name})
	}
	return all
}

func (r *Repository) find(ctx context.Context, identifier string) (backoffice.Change, error) {
	escaped, ours := strings.CutPrefix(identifier, r.prefix())
	id, _ := url.PathUnescape(escaped) // "" if it is malformed
	change, err := r.Catalog.Change(ctx, id, r.Audience)
	if !ours || errors.Is(err, query.ErrNotFound) {
		err = &fault{"idDoesNotExist", query.ErrNotFound.Error()}
	}
	return change, err
}

func (r *Repository) getRecord(ctx context.Context, arguments url.Values, list *listing) error {
	prefix := arguments.Get("metadataPrefix")
	if err := r.checkFormat(prefix); err != nil {
		return err
	}
	change, err := r.find(ctx, arguments.Get("identifier"))
	if err != nil {
		return err
	}
	found, err := r.record(change, prefix)
	list.Records = []record{found}
	return err
}

func (r *Repository) prefix() string { return "oai:" + r.ID + ":" }

func (r *Repository) headerOf(change backoffice.Change) header {
	h := header{Identifier: r.prefix() + url.PathEscape(change.ID), Datestamp: change.At.Format(datestamp)}
	if change.Deleted {
		h.Status = "deleted"
		return h
	}
	for _, c := range change.Record.Categories {
		if topic, stated := c.Topic(); stated && !slices.Contains(h.Sets, specOf(topic)) {
			h.Sets = append(h.Sets, specOf(topic))
		}
	}
	return h
}

// record gives a hidden record as deleted in a format that cannot carry its marking.
func (r *Repository) record(change backoffice.Change, prefix string) (record, error) {
	found := record{Header: r.headerOf(change)}
	if change.Deleted {
		return found, nil
	}
	about := &metadata{linkeddata.Sources(change.Record, r.Catalog.Store.Name())}
	if prefix == dublinCore {
		found.About, found.Metadata = about, &metadata{linkeddata.DublinCore(change.Record, r.RecordURL(change.ID))}
		return found, nil
	}
	document, _, err := export.Document(change.Record, export.Options{Format: prefix, Profiles: r.Catalog.Profiles, Audience: r.Audience, ReadBack: readback.Record})
	if document == nil {
		found.Header.Status = "deleted"
		return found, err
	}
	root := bytes.TrimPrefix(document, []byte(xml.Header))
	declarations := ` xmlns="` + Namespace(prefix) + `" ` + linkeddata.SchemaLocation(Namespace(prefix), r.SchemaURL(prefix))
	found.About, found.Metadata = about, &metadata{bytes.Replace(root, []byte(">"), []byte(declarations+">"), 1)}
	return found, err
}
