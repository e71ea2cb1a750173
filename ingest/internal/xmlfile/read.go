package xmlfile

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"

	"searchd/ingest/internal/clean"
	"searchd/ingest/internal/draft"
	"searchd/ingest/internal/stream"
	"searchd/internal/metadata/profile"
	"searchd/internal/text/message"
)

// xmlDeclaration is skipped unparsed: decode has read its encoding, and the
// standards print it with spaces that no XML parser takes.
var xmlDeclaration = regexp.MustCompile(`^<\?\s*xml\s[^>]*>`)

// xmlReader builds elements from tokens. It keeps the stack of open elements
// itself, so that after a syntax error a new decoder can take over.
type xmlReader struct {
	*draft.File
	*stream.Window
	signs recordSigns
	// The profiles are those that are told by a few of their elements, and the others.
	readOnly, writable profile.Set
	stack              []*frame // the first stands for the document
	pending            *foundRecord
	hasDTD             bool
	// passedOver has the names of elements outside records that were reported.
	passedOver map[string]bool
}

// Read reads the XML that starts at an offset.
func Read(f *draft.File, w *stream.Window, offset int) {
	x := &xmlReader{File: f, Window: w, stack: []*frame{{Node: &draft.Node{}}}, passedOver: map[string]bool{}}
	for _, p := range f.Profiles {
		if p.Signs != nil {
			x.readOnly = append(x.readOnly, p)
		} else {
			x.writable = append(x.writable, p)
		}
	}
	if x.signs = newRecordSigns(x.writable); x.writable == nil {
		x.writable = f.Profiles
	}
	declaration := xmlDeclaration.Find(w.From(offset))
	if declaration != nil && offset > 0 {
		f.Report(draft.Warning, 1, message.New("xml-late-declaration"))
	}
	offset += len(declaration)
	for done := false; !done && f.Stopped == nil; {
		at, err := x.parse(offset)
		if done = err == nil; !done {
			offset, done = x.resume(at, err)
		}
	}
	x.flush()
	if f.Records == 0 && f.Stopped == nil {
		f.Report(draft.Error, 0, message.New("no-xml-records"))
	}
}

// parse reads to the end of the file, or returns an error and the offset of the token that has it.
func (x *xmlReader) parse(base int) (int, error) {
	text := x.At(base)
	decoder := xml.NewDecoder(&mendingCursor{Cursor: text})
	decoder.Strict, decoder.Entity = false, entities()
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	for parts, since := 0, x.Base; x.Stopped == nil; {
		start := base + int(decoder.InputOffset())
		token, err := decoder.RawToken()
		end := base + int(decoder.InputOffset())
		top := x.stack[len(x.stack)-1]
		switch t := token.(type) {
		case xml.StartElement:
			if len(x.stack) > stream.MaxDepth {
				return start, stream.ErrTooDeep
			}
			if since != x.Base { // a record has ended
				parts, since = 0, x.Base
			}
			if parts += 1 + len(t.Attr); parts > stream.MaxParts {
				return start, stream.ErrTooMany
			}
			x.stack = append(x.stack, x.newFrame(t, start))
			x.noteDeep()
		case xml.CharData:
			if len(x.stack) == 1 && len(bytes.Trim(t, " \t\r\n\ufeff\x7f")) > 0 && !x.passedOver[""] {
				x.passedOver[""] = true
				x.Report(draft.Warning, x.LineAt(start), message.New("outside-text"))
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
				return start, fmt.Errorf("<%s> of line %d is closed by </%s>", top.tag, top.Line, tag)
			}
			x.close(end)
		case nil:
			if errors.Is(err, io.EOF) && len(x.stack) == 1 {
				return 0, nil
			}
			x.LineAt(min(end, x.End())) // resume reports the line of the fault, not of its token
			if text.PastLimit {
				err = stream.ErrTooLarge
			}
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
	n := &draft.Node{Name: start.Name.Local, Line: x.LineAt(offset), Namespaced: start.Name.Space != ""}
	for _, a := range start.Attr {
		n.Namespaced = n.Namespaced || (a.Name.Local == "xmlns" && a.Value != "")
		plumbing := a.Name.Space == "xmlns" || a.Name.Space == "xsi" || a.Name.Local == "xmlns"
		if !plumbing {
			n.Children = append(n.Children, &draft.Node{Name: "@" + a.Name.Local, Text: clean.Trim(mendedText(a.Value)), Line: n.Line})
		}
	}
	return &frame{Node: n, tag: tagName(start.Name), offset: offset}
}
