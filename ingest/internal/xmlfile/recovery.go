package xmlfile

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"strings"

	"searchd/ingest/internal/draft"
	"searchd/ingest/internal/stream"
	"searchd/internal/text/message"
)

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
	record := x.stack[depth]
	if !bytes.HasPrefix(x.From(at), []byte("</")) {
		at = min(at+1, x.End())
	}
	boundary := regexp.MustCompile(`</` + regexp.QuoteMeta(record.tag) + `\s*>|<` + regexp.QuoteMeta(record.tag) + `[\s>]`)
	start, end := x.FindNamed(at, boundary, []byte(record.tag))
	if start < end && x.From(start)[1] == '/' {
		start = end
	}
	var salvaged *draft.Node
	if record.offset >= x.Base {
		salvaged = salvageXML(x.From(record.offset)[:start-record.offset], record.Line)
	}
	x.abandon(depth, broken, salvaged)
	if atEnd && depth > 1 {
		x.Report(draft.Error, broken.Line, broken.Text) // more records may have followed
	}
	x.Release(start)
	if start == x.End() && !x.More() {
		x.abandonUnclosed(1)
		return 0, true
	}
	return start, false
}

// brokenStartTag opens the record whose own start tag is at fault, and returns its depth.
func (x *xmlReader) brokenStartTag(at int) int {
	match := startTag.FindSubmatch(x.From(at))
	if match == nil {
		return 0
	}
	tag := string(match[1])
	if tag != x.stack[len(x.stack)-1].recordTag && !x.signs.isRoot(tag) {
		return 0
	}
	x.stack = append(x.stack, &frame{Node: &draft.Node{Name: tag, Line: x.LineAt(at)}, tag: tag, offset: at})
	return len(x.stack) - 1
}

var (
	startTag = regexp.MustCompile(`^<([^\s<>/!?]{1,200})\s`)
	endTag   = regexp.MustCompile(`^</([^\s<>]+)\s*>`)
	// quotedTag is a start tag whose attributes may hold anything.
	quotedTag = regexp.MustCompile(`^<[^\s<>/!?](?:"[^"]*"|[^<>"])*>`)
	anyTag    = regexp.MustCompile(`<[^!?]`)
)

// resumeOutside deals with an error in the wrapper around the records.
func (x *xmlReader) resumeOutside(at int, broken *draft.Fault, atEnd bool) (offset int, done bool) {
	if match := endTag.FindSubmatch(x.From(at)); match != nil {
		for depth := len(x.stack) - 2; depth > 0; depth-- {
			if x.stack[depth].tag == string(match[1]) {
				if !x.abandonUnclosed(depth + 1) {
					x.Report(draft.Error, broken.Line, broken.Text)
				}
				return at, false
			}
		}
	}
	x.Report(draft.Error, broken.Line, broken.Text)
	if atEnd {
		x.abandonUnclosed(1)
		return 0, true
	}
	if len(x.stack) > stream.MaxDepth {
		return 0, true
	}
	tag := quotedTag.Find(x.From(at)[:min(len(x.From(at)), 4096)])
	offset, _ = x.Find(min(at+max(len(tag), 1), x.End()), anyTag)
	if at >= x.Base {
		skipped := bytes.Clone(x.From(at)[:offset-at])
		for i := 1; i < len(tag)-1; i++ {
			if skipped[i] == '<' || skipped[i] == '>' {
				skipped[i] = ' '
			}
		}
		x.keepMarkings(skipped, at, broken.Line)
	}
	x.Release(offset)
	return offset, false
}

// keepMarkings takes a wrapper's broken tag or text as well as it can, since it may mark the records after it.
func (x *xmlReader) keepMarkings(skipped []byte, at, line int) {
	tag := looseTag.FindSubmatch(skipped)
	switch top, n := x.stack[len(x.stack)-1], salvageXML(skipped, line); {
	case tag == nil || n == nil:
		top.text = append(top.text, skipped...)
	case len(tag[4]) > 0:
		top.Children = append(top.Children, n)
	default:
		_, text, _ := bytes.Cut(skipped, tag[0])
		x.stack = append(x.stack, &frame{Node: n, tag: string(tag[2]), offset: at, text: bytes.Clone(text)})
	}
}

func (x *xmlReader) describe(at int, err error) (broken *draft.Fault, atEnd bool) {
	line := x.LineAt(max(at, x.Counted))
	var syntax *xml.SyntaxError
	isSyntax := errors.As(err, &syntax)
	switch {
	case errors.Is(err, io.EOF), isSyntax && strings.HasPrefix(syntax.Msg, "unexpected EOF"):
		return draft.ErrorAt(line, message.New("file-cut")), true
	case isSyntax:
		return draft.ErrorAt(line, message.New("xml-syntax", syntax.Msg)), false
	default:
		return cmp.Or(draft.PastLimit(line, err), draft.ErrorAt(line, message.New("xml-syntax", err))), false
	}
}
