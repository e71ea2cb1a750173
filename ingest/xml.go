package ingest

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"

	"searchd/internal/text/message"
)

// xmlDeclaration is skipped unparsed: decode has read its encoding, and the
// standards print it with spaces that no XML parser takes.
var xmlDeclaration = regexp.MustCompile(`^<\?\s*xml\s[^>]*>`)

// xmlReader builds elements from tokens. It keeps the stack of open elements
// itself, so that after a syntax error a new decoder can take over.
type xmlReader struct {
	*file
	signs   recordSigns
	stack   []*frame // the first stands for the document
	pending *foundRecord
	hasDTD  bool
	// passedOver has the names of elements outside records that were reported.
	passedOver map[string]bool
}

func readXML(f *file, offset int) {
	x := &xmlReader{file: f, signs: newRecordSigns(f.profiles), stack: []*frame{{node: &node{}}}, passedOver: map[string]bool{}}
	declaration := xmlDeclaration.Find(f.from(offset))
	if declaration != nil && offset > 0 {
		f.report(Warning, 1, message.New("xml-late-declaration"))
	}
	offset += len(declaration)
	for done := false; !done && f.stopped == nil; {
		at, err := x.parse(offset)
		if done = err == nil; !done {
			offset, done = x.resume(at, err)
		}
	}
	x.flush()
	if f.records == 0 && f.stopped == nil {
		f.report(Error, 0, message.New("no-xml-records"))
	}
}

// parse reads to the end of the file, or returns an error and the offset of the token that has it.
func (x *xmlReader) parse(base int) (int, error) {
	decoder := xml.NewDecoder(&mendingCursor{cursor: cursor{w: x.window, offset: base}})
	decoder.Strict, decoder.Entity = false, entities()
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	for parts, since := 0, x.base; x.stopped == nil; {
		start := base + int(decoder.InputOffset())
		token, err := decoder.RawToken()
		end := base + int(decoder.InputOffset())
		top := x.stack[len(x.stack)-1]
		switch t := token.(type) {
		case xml.StartElement:
			if len(x.stack) > maxDepth {
				return start, errTooDeep
			}
			if since != x.base { // a record has ended
				parts, since = 0, x.base
			}
			if parts += 1 + len(t.Attr); parts > maxParts {
				return start, errTooMany
			}
			x.stack = append(x.stack, x.newFrame(t, start))
		case xml.CharData:
			if len(x.stack) == 1 && len(bytes.Trim(t, " \t\r\n\ufeff\x7f")) > 0 && !x.passedOver[""] {
				x.passedOver[""] = true
				x.report(Warning, x.lineAt(start), message.New("outside-text"))
			}
			if top.records == 0 {
				top.text = append(top.text, t...)
			}
		case xml.Directive:
			x.hasDTD = x.hasDTD || bytes.HasPrefix(t, []byte("DOCTYPE"))
		case xml.EndElement:
			if len(x.stack) == 1 {
				return start, fmt.Errorf("</%s> closes nothing", tagName(t.Name))
			}
			if tag := tagName(t.Name); tag != top.tag {
				return start, fmt.Errorf("<%s> of line %d is closed by </%s>", top.tag, top.line, tag)
			}
			x.close(end)
		case nil:
			if errors.Is(err, io.EOF) && len(x.stack) == 1 {
				return 0, nil
			}
			x.lineAt(min(end, x.end())) // resume reports the line of the fault, not of its token
			return start, err
		}
	}
	return 0, nil
}

func tagName(name xml.Name) string {
	if name.Space == "" {
		return name.Local
	}
	return name.Space + ":" + name.Local
}

func (x *xmlReader) newFrame(start xml.StartElement, offset int) *frame {
	n := &node{name: start.Name.Local, line: x.lineAt(offset), namespaced: start.Name.Space != ""}
	for _, a := range start.Attr {
		n.namespaced = n.namespaced || (a.Name.Local == "xmlns" && a.Value != "")
		plumbing := a.Name.Space == "xmlns" || a.Name.Space == "xsi" || a.Name.Local == "xmlns"
		if !plumbing {
			n.children = append(n.children, &node{name: "@" + a.Name.Local, text: trim(mendedText(a.Value)), line: n.line})
		}
	}
	return &frame{node: n, tag: tagName(start.Name), offset: offset}
}
