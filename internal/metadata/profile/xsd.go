package profile

import (
	"encoding/xml"
	"fmt"
	"strconv"
	"strings"
)

// XSD returns an XML schema for one record of the profile. XML Schema 1.0 cannot
// state conditions, checks, or that a name fits its code, so it asks less than validation does.
func (p *Profile) XSD() string {
	w := &schemaWriter{}
	w.WriteString(xml.Header)
	w.open(`xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" elementFormDefault="qualified"`)
	w.open("xs:element" + attribute("name", p.Root))
	w.annotate(p.Title)
	w.children(p.Top)
	w.close("xs:element", "xs:schema")
	return w.String()
}

type schemaWriter struct {
	strings.Builder
	depth int
}

func escaped(text string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // a Builder cannot fail
	return out.String()
}

func attribute(name, value string) string { return " " + name + `="` + escaped(value) + `"` }

func (w *schemaWriter) line(text string) {
	fmt.Fprintf(w, "%s%s\n", strings.Repeat("  ", w.depth), text)
}

func (w *schemaWriter) open(tags ...string) {
	for _, tag := range tags {
		w.line("<" + tag + ">")
		w.depth++
	}
}

func (w *schemaWriter) close(names ...string) {
	for _, name := range names {
		w.depth--
		w.line("</" + name + ">")
	}
}

func (w *schemaWriter) annotate(text string) {
	w.line("<xs:annotation><xs:documentation>" + escaped(text) + "</xs:documentation></xs:annotation>")
}

func (w *schemaWriter) children(entity *Element) {
	sequence := "xs:sequence"
	if entity.Key != "" {
		sequence += attribute("maxOccurs", "unbounded")
	}
	w.open("xs:complexType", sequence)
	for _, e := range entity.Children {
		w.element(e)
	}
	w.close("xs:sequence", "xs:complexType")
}

func (w *schemaWriter) element(e *Element) {
	tag := "xs:element" + attribute("name", e.Name)
	var facets []string // each narrows the type that those after it make
	for _, pattern := range e.allPatterns() {
		// A schema's pattern is for the whole value already, and has no anchors.
		facets = append(facets, "<xs:pattern"+attribute("value", strings.TrimSuffix(strings.TrimPrefix(pattern, "^"), "$"))+"/>")
	}
	if e.Table != nil && (!e.Table.Open || e.Only != nil) {
		var values []string
		for _, spelling := range e.Spellings() {
			values = append(values, "<xs:enumeration"+attribute("value", spelling)+"/>")
		}
		facets = append(facets, strings.Join(values, "\n"))
	}
	if e.Type != Entity && facets == nil {
		tag += attribute("type", "xs:"+e.Type)
	}
	if e.Fixed != "" {
		tag += attribute("fixed", e.Fixed)
	}
	if !e.Required {
		tag += attribute("minOccurs", "0")
	}
	if e.Max > 1 {
		tag += attribute("maxOccurs", strconv.Itoa(e.Max))
	} else if e.Max == 0 && e.Parent.Key == "" {
		tag += attribute("maxOccurs", "unbounded")
	}
	w.open(tag)
	w.annotate(e.Chinese)
	if e.Type == Entity {
		w.children(e)
	} else if facets != nil {
		w.restriction(e.Type, facets)
	}
	w.close("xs:element")
}

func (w *schemaWriter) restriction(base string, facets []string) {
	if len(facets) == 1 {
		w.open("xs:simpleType", "xs:restriction"+attribute("base", "xs:"+base))
	} else {
		w.open("xs:simpleType", "xs:restriction")
		w.restriction(base, facets[1:])
	}
	for facet := range strings.SplitSeq(facets[0], "\n") {
		w.line(facet)
	}
	w.close("xs:restriction", "xs:simpleType")
}
