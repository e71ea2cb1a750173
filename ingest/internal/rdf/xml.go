package rdf

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"

	"searchd/ingest/internal/clean"
	"searchd/ingest/internal/draft"
	"searchd/ingest/internal/nested"
	"searchd/ingest/internal/stream"
	"searchd/internal/text/message"
)

// ReadXML reads a file of RDF/XML. One that is not well formed gives no records, since a marking may stand anywhere in it.
func ReadXML(f *draft.File, text io.Reader) {
	p := &parser{Decoder: xml.NewDecoder(io.LimitReader(text, maxBytes))}
	p.Strict, p.Entity = false, xml.HTMLEntity
	p.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	var graph Graph
	var err error
	for err == nil {
		var token xml.Token
		token, err = p.RawToken()
		if start, ok := token.(xml.StartElement); ok {
			_, err = p.children(start, 0, func(e xml.StartElement) error {
				n, err := p.resource(e, 1)
				graph.Add(n, nil)
				return err
			})
		}
	}
	line, _ := p.InputPos()
	switch _, isSyntax := errors.AsType[*xml.SyntaxError](err); {
	case errors.Is(err, stream.ErrTooMany) || p.InputOffset() == maxBytes:
		f.Report(draft.Error, 0, message.New("rdf-large", maxNodes))
	case errors.Is(err, stream.ErrTooDeep):
		f.Note(draft.PastLimit(line, err))
	case errors.Is(err, io.ErrUnexpectedEOF):
		f.Report(draft.Error, line, message.New("file-cut"))
	case isSyntax:
		f.Report(draft.Error, line, message.New("xml-syntax", err))
	case !errors.Is(err, io.EOF):
		f.ReportDamage(err)
	case len(graph.datasets) == 0:
		f.Report(draft.Error, 0, message.New("no-rdf-records"))
	default:
		reader := f.NewColumnReader("")
		graph.Emit(f, nested.NewRows(f, reader))
		f.ReportColumns(reader)
	}
}

// maxBytes is the size of a file, all of whose text is held in memory.
const maxBytes = 256 << 20

type parser struct {
	*xml.Decoder
	nodes int
}

// children calls each for the elements inside one, and returns its text.
func (p *parser) children(start xml.StartElement, depth int, each func(xml.StartElement) error) (string, error) {
	if p.nodes += 1 + len(start.Attr); p.nodes > maxNodes {
		return "", stream.ErrTooMany
	} else if depth > stream.MaxDepth {
		return "", stream.ErrTooDeep
	}
	var text []byte
	for {
		token, err := p.RawToken()
		switch t := token.(type) {
		case xml.StartElement:
			err = each(t)
		case xml.CharData:
			text = append(text, t...)
		case xml.EndElement:
			if line, _ := p.InputPos(); t.Name != start.Name {
				return "", &xml.SyntaxError{Msg: fmt.Sprintf("<%s> is closed by </%s>", start.Name.Local, t.Name.Local), Line: line}
			}
			return clean.Trim(string(text)), nil
		}
		if errors.Is(err, io.EOF) {
			return "", io.ErrUnexpectedEOF
		} else if err != nil {
			return "", err
		}
	}
}

// described starts a node with what the attributes of an element say.
func (p *parser) described(e xml.StartElement) *draft.Node {
	line, _ := p.InputPos()
	n := &draft.Node{Name: e.Name.Local, Line: line}
	for _, a := range e.Attr {
		switch name, value := a.Name.Local, a.Value; {
		case a.Name.Space == "xmlns" || name == "xmlns" || name == "datatype" || name == "parseType" || a.Name.Space == "xml":
		case name == "about" || name == "resource" || name == "nodeID":
			n.Children = append(n.Children, &draft.Node{Name: "@id", Text: value, Line: line})
		case name == "ID":
			n.Children = append(n.Children, &draft.Node{Name: "@id", Text: "#" + value, Line: line})
		default:
			n.Children = append(n.Children, &draft.Node{Name: name, Text: value, Line: line})
		}
	}
	return n
}

func attribute(e xml.StartElement, name string) string {
	if i := slices.IndexFunc(e.Attr, func(a xml.Attr) bool { return a.Name.Local == name }); i >= 0 {
		return e.Attr[i].Value
	}
	return ""
}

// resource reads an element that stands for a resource, whose children are its properties.
func (p *parser) resource(e xml.StartElement, depth int) (*draft.Node, error) {
	n := p.described(e)
	if e.Name.Local != "Description" && attribute(e, "parseType") == "" {
		n.Children = append(n.Children, &draft.Node{Name: "@type", Text: e.Name.Local, Line: n.Line})
	}
	_, err := p.children(e, depth, func(inner xml.StartElement) error { return p.property(n, inner, depth+1) })
	return n, err
}

// property adds a property to its resource: a text, a reference, or the resources inside it.
func (p *parser) property(of *draft.Node, e xml.StartElement, depth int) error {
	if attribute(e, "parseType") == "Resource" {
		n, err := p.resource(e, depth)
		of.Children = append(of.Children, n)
		return err
	}
	n, before := p.described(e), len(of.Children)
	text, err := p.children(e, depth, func(inner xml.StartElement) error {
		value, err := p.resource(inner, depth+1)
		value.Name, of.Children = n.Name, append(of.Children, value)
		return err
	})
	switch language := attribute(e, "lang"); {
	case len(of.Children) > before || (text == "" && len(n.Children) == 0):
		return err
	case n.Name == "type" && e.Name.Space == "rdf":
		n = &draft.Node{Name: "@type", Text: n.TextOf("@id"), Line: n.Line}
	case text != "" && language != "":
		n.Children = []*draft.Node{{Name: "@value", Text: text, Line: n.Line}, {Name: "@language", Text: language, Line: n.Line}}
	case text != "":
		n.Text, n.Children = text, nil
	}
	of.Children = append(of.Children, n)
	return err
}
