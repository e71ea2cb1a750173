package origin

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"searchd/catalog"
	"searchd/ingest"
	"searchd/internal/intake/harvest/internal/fetch"
)

const dcatTypes = "application/ld+json, application/json;q=0.9, application/rdf+xml;q=0.8, */*;q=0.1"

func (r *Reader) probeDCAT(ctx context.Context) error {
	answer, err := r.Client.Get(ctx, fetch.Request{URL: r.address("", nil), Header: http.Header{"Accept": {dcatTypes}}, Probe: true})
	if err == nil && !outlineOf(answer.Body).isCatalog {
		err = r.malformed()
	}
	return err
}

var nextLink = regexp.MustCompile(`<([^>]*)>[^,]*;\s*rel="?next\b`)

// readDCAT can ask only whether a catalog of one page has changed at all. Its Since is a header for that.
func (r *Reader) readDCAT(ctx context.Context, ask Ask, add func(Item) error) (Page, error) {
	request := fetch.Request{URL: r.address("", nil), Header: http.Header{"Accept": {dcatTypes}}}
	if name, value, ok := strings.Cut(ask.Since, ": "); ask.Position != "" {
		request.URL, _ = url.Parse(ask.Position) // it was made from one
	} else if ok {
		request.Header.Set(name, value)
	}
	answer, err := r.Client.Get(ctx, request)
	if err != nil {
		return Page{}, err
	}
	if answer.Status == http.StatusNotModified && len(request.Header) > 1 {
		return Page{Unchanged: true}, nil
	}
	outline := outlineOf(answer.Body)
	if link := nextLink.FindStringSubmatch(strings.Join(answer.Header.Values("Link"), ",")); link != nil {
		outline.next = cmp.Or(outline.next, link[1])
	}
	next, err := answer.URL.Parse(outline.next)
	if !outline.isCatalog || err != nil {
		return Page{}, r.malformed()
	}
	page := Page{Total: outline.total}
	if outline.next != "" {
		page.Next = next.String()
	} else if ask.Position == "" {
		page.Since = conditionOf(answer.Header)
	}
	findings, err := ingest.Read(bytes.NewReader(answer.Body), r.options(), func(e ingest.Entry) error { return add(r.dcatItem(&e)) })
	if i := slices.IndexFunc(findings, func(f ingest.Finding) bool { return f.Severity == ingest.Error }); err == nil && i >= 0 {
		err = errors.New(findings[i].String())
	}
	return page, err
}

// conditionOf takes no date of the answer's own second, in which the catalog may change again.
func conditionOf(header http.Header) string {
	if tag := header.Get("ETag"); tag != "" {
		return "If-None-Match: " + tag
	}
	if date := header.Get("Last-Modified"); date != "" && date != header.Get("Date") {
		return "If-Modified-Since: " + date
	}
	return ""
}

func (r *Reader) dcatItem(e *ingest.Entry) Item {
	var members map[string]any
	_ = json.Unmarshal([]byte(e.Original), &members, lenient) // without them it has the catalog's address
	var page string
	for _, name := range []string{"landingPage", "dcat:landingPage", "http://www.w3.org/ns/dcat#landingPage", "@id", "identifier"} {
		value := members[name]
		if list, ok := value.([]any); ok && len(list) > 0 {
			value = list[0]
		}
		if node, ok := value.(map[string]any); ok {
			value = node["@id"]
		}
		if text, _ := value.(string); page == "" && webAddress.MatchString(text) {
			page = text
		}
	}
	node, _ := members["@id"].(string)
	if strings.HasPrefix(node, "_:") { // a blank node's name changes with each answer
		node = ""
	}
	return from(e, cmp.Or(e.Record.ID, node, likeness(e.Record)), "", cmp.Or(page, r.Name()), namesIn(e.Original))
}

// likeness identifies a record that its origin gives no id. Stored ids depend on it: never change it.
func likeness(r *catalog.Record) string {
	parts := []string{r.Title, "", ""}
	if len(r.Providers) > 0 {
		parts[1] = r.Providers[0].Name
	}
	if len(r.Links) > 0 {
		parts[2] = r.Links[0].URL
	}
	return fmt.Sprintf("%.10x", sha256.Sum256([]byte(strings.Join(parts, "\x00"))))
}

// outline is what a page of a catalog says of itself.
type outline struct {
	// isCatalog is false for a page that is damaged, and for one that only reports an error.
	isCatalog bool
	next      string
	total     int
}

var hydraTerm = regexp.MustCompile(`^(?:hydra:|http://www\.w3\.org/ns/hydra/core#)?(next|nextPage|totalItems)$`)

func (o *outline) note(term, value string) {
	if value = strings.TrimSpace(value); term == "totalItems" {
		o.total, _ = strconv.Atoi(value) // any other is none
	} else if value != "" {
		o.next = value
	}
}

func outlineOf(text []byte) outline {
	if text = bytes.TrimLeft(text, "\ufeff \t\r\n"); bytes.HasPrefix(text, []byte("<")) {
		return outlineOfXML(text)
	}
	var o outline
	var name, term string
	var termDepth int
	d := jsontext.NewDecoder(bytes.NewBuffer(text), lenient)
	for o.isCatalog = d.PeekKind() == '['; ; {
		within, count := d.StackIndex(d.StackDepth())
		if name == "@context" && within == '{' && count%2 == 1 && d.SkipValue() == nil {
			continue // it defines the terms, and gives them no values
		}
		token, err := d.ReadToken()
		switch kind := token.Kind(); {
		case err != nil:
			o.isCatalog = o.isCatalog && errors.Is(err, io.EOF)
			return o
		case kind == '"' && within == '{' && count%2 == 0:
			name = token.String()
			o.isCatalog = o.isCatalog || (d.StackDepth() == 1 && slices.Contains([]string{"dataset", "dcat:dataset", "@graph", "@context"}, name))
			if found := hydraTerm.FindStringSubmatch(name); found != nil && (name != found[1] || d.StackDepth() <= 3 && !strings.Contains(string(d.StackPointer()), "dataset/")) {
				term, termDepth = found[1], d.StackDepth()
			} else if d.StackDepth() <= termDepth {
				term = ""
			}
		case term != "" && (kind == '"' || kind == '0') && name != "@type":
			o.note(term, token.String())
			term = ""
		}
	}
}

func outlineOfXML(text []byte) (o outline) {
	d, root := newDecoder(asUTF8(slices.Clone(text))), ""
	for d.Strict = false; ; { // RDF often declares entities of its own
		token, err := d.Token()
		if err != nil {
			o.isCatalog = root == "RDF" && errors.Is(err, io.EOF)
			return o
		}
		e, ok := token.(xml.StartElement)
		if !ok {
			continue
		}
		root = cmp.Or(root, e.Name.Local)
		if found := hydraTerm.FindStringSubmatch(e.Name.Space + e.Name.Local); found != nil {
			var value struct {
				Resource string `xml:"resource,attr"`
				Text     string `xml:",chardata"`
			}
			if d.DecodeElement(&value, &e) == nil {
				o.note(found[1], cmp.Or(value.Resource, value.Text))
			}
		}
	}
}
