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

// DublinCore returns a record as an oai_dc element. The prefix xsi must be declared around it.
func DublinCore(r *catalog.Record, page string) []byte {
	var w bytes.Buffer
	fmt.Fprintf(&w, `<oai_dc:dc xmlns:oai_dc=%q xmlns:dc="http://purl.org/dc/elements/1.1/" xsi:schemaLocation="%[1]s %s">`, DublinCoreNamespace, DublinCoreSchema)
	write := func(element string, values ...string) {
		for _, value := range collect(values, func(v string) string { return v }) {
			fmt.Fprintf(&w, "<dc:%s>", element)
			_ = xml.EscapeText(&w, []byte(value)) // a buffer cannot fail
			fmt.Fprintf(&w, "</dc:%s>", element)
		}
	}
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
	w.WriteString("</oai_dc:dc>")
	return w.Bytes()
}
