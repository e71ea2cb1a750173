package ingest

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
)

// xmlDeclaration is skipped unparsed: decode has read its encoding, and the
// standards print it with spaces that no XML parser takes.
var xmlDeclaration = regexp.MustCompile(`^<\?\s*xml\s[^>]*>`)

// xmlReader builds elements from tokens. It keeps the stack of open elements
// itself, so that after a syntax error a new decoder can take over.
type xmlReader struct {
	*file
	profile *profile
	stack   []*frame // the first stands for the document
	pending *foundRecord
	// passedOver has the names of elements outside records that were reported.
	passedOver map[string]bool
}

func readXML(f *file, offset int) {
	x := &xmlReader{file: f, profile: coreProfile(), stack: []*frame{{node: &node{}}}, passedOver: map[string]bool{}}
	offset += len(xmlDeclaration.Find(f.from(offset)))
	for done := false; !done && f.stopped == nil; {
		at, err := x.parse(offset)
		if done = err == nil; !done {
			offset, done = x.resume(at, err)
		}
	}
	x.flush()
	if f.records == 0 && f.stopped == nil {
		title := x.profile.titleElement
		f.report(Error, 0, fmt.Sprintf("the file holds no record of %s: no element has a <%s> (%s)",
			x.profile.Title, title.name, title.Chinese))
	}
}

// parse reads to the end of the file, or returns an error and the offset of the token that has it.
func (x *xmlReader) parse(base int) (int, error) {
	decoder := xml.NewDecoder(&cursor{w: x.window, offset: base})
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	for x.stopped == nil {
		start := base + int(decoder.InputOffset())
		token, err := decoder.RawToken()
		end := base + int(decoder.InputOffset())
		top := x.stack[len(x.stack)-1]
		switch t := token.(type) {
		case xml.StartElement:
			if len(x.stack) > maxDepth {
				return start, errTooDeep
			}
			x.stack = append(x.stack, x.newFrame(t, start))
		case xml.CharData:
			if top.records == 0 {
				top.text = append(top.text, t...)
			}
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
	n := &node{name: start.Name.Local, line: x.lineAt(offset)}
	for _, a := range start.Attr {
		plumbing := a.Name.Space == "xmlns" || a.Name.Space == "xsi" || a.Name.Space == "xml" || a.Name.Local == "xmlns"
		if !plumbing {
			n.children = append(n.children, &node{name: "@" + a.Name.Local, text: strings.TrimSpace(a.Value), line: n.line})
		}
	}
	return &frame{node: n, tag: tagName(start.Name), offset: offset}
}

// resume reports a syntax error against the record that it is in, if any, and
// returns the offset where reading can go on.
func (x *xmlReader) resume(at int, err error) (offset int, done bool) {
	broken, atEnd := x.describe(at, err)
	depth := x.openRecord()
	if depth == 0 {
		depth = x.brokenStartTag(at)
	}
	if depth == 0 {
		return x.resumeOutside(at, broken, atEnd)
	}
	tag := x.stack[depth].tag
	x.abandon(depth, broken)
	if atEnd && depth > 1 {
		x.report(Error, broken.line, broken.message) // more records may have followed
	}
	if !strings.HasPrefix(string(x.from(at)[:min(2, x.end()-at)]), "</") {
		at = min(at+1, x.end())
	}
	start, end := x.find(at, regexp.MustCompile(`</`+regexp.QuoteMeta(tag)+`\s*>|<`+regexp.QuoteMeta(tag)+`[\s>]`))
	if start < end && x.from(start)[1] == '/' {
		start = end
	}
	x.release(start)
	if start == x.end() && !x.more() {
		x.abandonUnclosed(1)
		return 0, true
	}
	return start, false
}

// brokenStartTag opens the record whose own start tag is at fault, and returns its depth.
func (x *xmlReader) brokenStartTag(at int) int {
	match := startTag.FindSubmatch(x.from(at))
	if match == nil {
		return 0
	}
	tag := string(match[1])
	if tag != x.stack[len(x.stack)-1].recordTag && !x.profile.isRoot(tag) {
		return 0
	}
	x.stack = append(x.stack, &frame{node: &node{name: tag, line: x.lineAt(at)}, tag: tag, offset: at})
	return len(x.stack) - 1
}

var (
	startTag = regexp.MustCompile(`^<([^\s<>/!?]{1,200})\s`)
	endTag   = regexp.MustCompile(`^</([^\s<>]+)\s*>`)
	anyTag   = regexp.MustCompile(`<[^!?]`)
)

// resumeOutside deals with an error in the wrapper around the records.
func (x *xmlReader) resumeOutside(at int, broken *fault, atEnd bool) (offset int, done bool) {
	if match := endTag.FindSubmatch(x.from(at)); match != nil {
		for depth := len(x.stack) - 2; depth > 0; depth-- {
			if x.stack[depth].tag == string(match[1]) {
				if !x.abandonUnclosed(depth + 1) {
					x.report(Error, broken.line, broken.message)
				}
				return at, false
			}
		}
	}
	x.report(Error, broken.line, broken.message)
	if atEnd {
		x.abandonUnclosed(1)
		return 0, true
	}
	if len(x.stack) > maxDepth {
		return 0, true
	}
	offset, _ = x.find(min(at+1, x.end()), anyTag)
	x.release(offset)
	return offset, false
}

func (x *xmlReader) describe(at int, err error) (broken *fault, atEnd bool) {
	line := x.lineAt(max(at, x.counted))
	var syntax *xml.SyntaxError
	isSyntax := errors.As(err, &syntax)
	switch {
	case errors.Is(err, io.EOF), isSyntax && strings.HasPrefix(syntax.Msg, "unexpected EOF"):
		return &fault{line, "the file ends before its elements are closed; get a whole copy"}, true
	case errors.Is(err, errTooLarge), errors.Is(err, errTooDeep):
		return &fault{line, err.Error()}, false
	case isSyntax && strings.Contains(syntax.Msg, "entity"):
		return &fault{line, "the XML is not well formed: an & starts no entity that XML knows; write it as &amp;"}, false
	case isSyntax:
		return &fault{line, "the XML is not well formed: " + syntax.Msg}, false
	default:
		return &fault{line, "the XML is not well formed: " + err.Error()}, false
	}
}
