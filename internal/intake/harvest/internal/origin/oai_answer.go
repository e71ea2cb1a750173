package origin

import (
	"bytes"
	"encoding/xml"
	"io"
	"maps"
	"regexp"
	"slices"

	"golang.org/x/text/encoding/htmlindex"
)

// oaiAnswer is the answer to any verb.
type oaiAnswer struct {
	Date  string
	Fault struct {
		Code string `xml:"code,attr"`
		Text string `xml:",chardata"`
	}
	Deleted, Granularity string
	Formats              []oaiFormat
	Token                struct {
		Total string `xml:"completeListSize,attr"`
		Text  string `xml:",chardata"`
	}
	isList  bool
	records []oaiRecord
}

type oaiFormat struct {
	Prefix    string `xml:"metadataPrefix"`
	Namespace string `xml:"metadataNamespace"`
}

type oaiRecord struct {
	Header struct {
		Status string `xml:"status,attr"`
		ID     string `xml:"identifier"`
		Stamp  string `xml:"datestamp"`
	}
	// metadata is a document of its own.
	metadata     []byte
	isDublinCore bool
	about        string
}

var declaredEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*encoding=["']([\w-]+)`)

// asUTF8 also blanks the control characters that XML forbids, since one of them would cost a whole page.
func asUTF8(text []byte) []byte {
	if declared := declaredEncoding.FindSubmatch(text); declared != nil {
		if encoding, err := htmlindex.Get(string(declared[1])); err == nil {
			text, _ = encoding.NewDecoder().Bytes(text) // it replaces what it cannot decode
		}
	}
	for i, b := range text {
		if b < ' ' && b != '\t' && b != '\n' && b != '\r' {
			text[i] = ' '
		}
	}
	return text
}

// newDecoder is for text that is UTF-8, whatever it declares.
func newDecoder(text []byte) *xml.Decoder {
	d := xml.NewDecoder(bytes.NewReader(text))
	d.Entity, d.CharsetReader = xml.HTMLEntity, func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	return d
}

type oaiParser struct {
	*xml.Decoder
	text   []byte
	answer oaiAnswer
}

// parseOAI reports whether a text is a whole answer.
func parseOAI(text []byte) (*oaiAnswer, bool) {
	text = asUTF8(text)
	p := &oaiParser{Decoder: newDecoder(text), text: text}
	for {
		token, err := p.Token()
		if root, ok := token.(xml.StartElement); ok {
			return &p.answer, root.Name.Local == "OAI-PMH" && p.within(root, nil) == nil
		} else if err != nil {
			return nil, false
		}
	}
}

// within reads to the end of an element of the envelope. Around has the namespaces that are declared outside it, by prefix.
func (p *oaiParser) within(parent xml.StartElement, around map[string]string) error {
	declared := map[string]string{}
	maps.Copy(declared, around)
	for _, a := range parent.Attr {
		if a.Name.Space == "xmlns" {
			declared[a.Name.Local] = a.Value
		}
	}
	for {
		start := p.InputOffset()
		token, err := p.Token()
		switch e := token.(type) {
		case xml.EndElement:
			return nil
		case xml.StartElement:
			err = p.element(parent.Name.Local, e, start, declared)
		}
		if err != nil {
			return err
		}
	}
}

func (p *oaiParser) element(parent string, e xml.StartElement, start int64, declared map[string]string) error {
	a := &p.answer
	last := func() *oaiRecord { return &a.records[len(a.records)-1] }
	switch path := parent + "/" + e.Name.Local; {
	case parent == "metadata":
		err := p.Skip()
		last().metadata = standalone(p.text[start:p.InputOffset()], e, declared)
		last().isDublinCore = e.Name.Local == "dc" || e.Name.Local == "Record"
		return err
	case path == "record/about":
		err := p.Skip()
		last().about += string(p.text[start:p.InputOffset()])
		return err
	case path == "ListRecords/record", path == "ListIdentifiers/record":
		a.records = append(a.records, oaiRecord{})
		return p.within(e, declared)
	case path == "ListIdentifiers/header":
		a.records = append(a.records, oaiRecord{})
		fallthrough
	case path == "record/header":
		return p.DecodeElement(&last().Header, &e)
	case path == "OAI-PMH/ListRecords", path == "OAI-PMH/ListIdentifiers":
		a.isList = true
		fallthrough
	case path == "OAI-PMH/Identify", path == "OAI-PMH/ListMetadataFormats", path == "record/metadata":
		return p.within(e, declared)
	}
	into := map[string]any{
		"responseDate": &a.Date, "error": &a.Fault, "deletedRecord": &a.Deleted, "granularity": &a.Granularity, "metadataFormat": &a.Formats, "resumptionToken": &a.Token,
	}[e.Name.Local]
	if into == nil {
		return p.Skip()
	}
	return p.DecodeElement(into, &e)
}

// standalone returns an element's text with the prefixes that it uses and only the envelope declares.
func standalone(text []byte, e xml.StartElement, declared map[string]string) []byte {
	nameEnd := bytes.IndexAny(text, " \t\r\n/>")
	whole := bytes.NewBuffer(slices.Clone(text[:nameEnd]))
	for _, prefix := range slices.Sorted(maps.Keys(declared)) {
		own := slices.ContainsFunc(e.Attr, func(a xml.Attr) bool { return a.Name == xml.Name{Space: "xmlns", Local: prefix} })
		if !own && bytes.Contains(text, []byte(prefix+":")) {
			whole.WriteString(" xmlns:" + prefix + `="`)
			_ = xml.EscapeText(whole, []byte(declared[prefix])) // a buffer cannot fail
			whole.WriteByte('"')
		}
	}
	return append(whole.Bytes(), text[nameEnd:]...)
}
