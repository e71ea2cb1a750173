package linkeddata

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"slices"

	"searchd/catalog"
)

// The namespace and schema of OAI-PMH's Dublin Core.
const (
	DublinCoreNamespace = "http://www.openarchives.org/OAI/2.0/oai_dc/"
	DublinCoreSchema    = "http://www.openarchives.org/OAI/2.0/oai_dc.xsd"
)

// SchemaLocation returns the attributes by which an element names the schema of its namespace.
func SchemaLocation(namespace, schema string) string {
	var location bytes.Buffer
	_ = xml.EscapeText(&location, []byte(namespace+" "+schema)) // a buffer cannot fail
	return `xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="` + location.String() + `"`
}

// dublinCore returns an oai_dc element that stands by itself, with the elements that fill writes.
func dublinCore(fill func(write func(element string, values ...string))) []byte {
	var w bytes.Buffer
	fmt.Fprintf(&w, `<oai_dc:dc xmlns:oai_dc=%q xmlns:dc="http://purl.org/dc/elements/1.1/" %s>`, DublinCoreNamespace, SchemaLocation(DublinCoreNamespace, DublinCoreSchema))
	fill(func(element string, values ...string) {
		for _, value := range collect(values, func(v string) string { return v }) {
			fmt.Fprintf(&w, "<dc:%s>", element)
			_ = xml.EscapeText(&w, []byte(value)) // a buffer cannot fail
			fmt.Fprintf(&w, "</dc:%s>", element)
		}
	})
	w.WriteString("</oai_dc:dc>")
	return w.Bytes()
}

// Sources returns an oai_dc element that says where a record has been: its origin, and its Trail.
func Sources(r *catalog.Record, serving string) []byte {
	return dublinCore(func(write func(string, ...string)) {
		write("source", append([]string{SafeURL(r.Origin.URL)}, Trail(r, serving)...)...)
	})
}

// DublinCore returns a record as an oai_dc element.
func DublinCore(r *catalog.Record, page string) []byte {
	return dublinCore(func(write func(string, ...string)) { describe(r, page, write) })
}

func describe(r *catalog.Record, page string, write func(element string, values ...string)) {
	write("title", r.Title)
	write("creator", Providers(r)...)
	write("subject", slices.Concat(r.Keywords, themes(r))...)
	write("description", r.Abstract)
	write("publisher", Providers(r)...)
	write("date", r.Published, r.Updated)
	write("type", "Dataset")
	write("format", r.Formats...)
	write("identifier", page, r.ResourceID)
	write("language", r.Languages...)
	write("relation", Links(r)...)
	write("coverage", append(areas(r), interval(r))...)
	write("rights", Rights(r)...)
}
