package ingest

import (
	"io"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"searchd/internal/text/message"
)

// jsonReader reads the objects of an array, of joined arrays, or of JSON Lines.
// It walks the brackets and commas between them itself, so that it can go on
// after an object that is broken.
type jsonReader struct {
	*file
	columns    *columnReader
	decoder    jsontext.Decoder
	origin     int // the offset in the file of the decoder's offset 0
	parts      int // read since the decoder was reset
	openArrays int
	envelopes  []openEnvelope
	// markings are those of the open envelopes.
	markings []*node
}

func readJSON(f *file, offset int) {
	j := &jsonReader{file: f, columns: f.newColumnReader("")}
	defer f.reportColumns(j.columns)
	for f.stopped == nil {
		var next int
		// A byte-order mark starts each of several files that were joined.
		switch offset, next = f.skip(offset, " \t\r\n,\ufeff"); next {
		case '[':
			j.openArrays++
			offset++
		case ']':
			j.openArrays--
			if offset++; len(j.envelopes) > 0 && j.envelopes[len(j.envelopes)-1].openArrays == j.openArrays {
				offset = j.leave(offset)
			}
		case -1:
			if j.openArrays > 0 {
				f.report(Error, f.lineAt(offset), message.New("file-cut"))
			} else if f.records == 0 {
				f.report(Warning, 0, message.New("no-records"))
			}
			return
		default:
			offset = j.row(offset)
		}
	}
}

// row reads the value at an offset as a record or an envelope, and returns where to go on.
func (j *jsonReader) row(start int) int {
	indent, startsLine := j.indentAt(start)
	j.release(start)
	row, end, err := j.parse(start, "")
	if err == nil {
		j.unwrap(row, j.markings)
		return end
	}
	if first, ok := j.enter(row); ok {
		return first
	}
	row.children = append(row.children, j.markings...)
	return j.resume(row, start, indent, startsLine, err)
}

// parse reads one value, which starts with a prefix and goes on at an offset. With an error it returns what it got.
func (j *jsonReader) parse(offset int, prefix string) (value *node, end int, err error) {
	var text io.Reader = &cursor{w: j.window, offset: offset}
	if prefix != "" {
		text = io.MultiReader(strings.NewReader(prefix), text)
	}
	j.decoder.Reset(text, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	j.origin, j.parts = offset-len(prefix), 0
	holder := &node{line: j.lineAt(offset)}
	err = j.member(holder, "", false, 0)
	if value = holder; len(holder.children) > 0 {
		value = holder.children[0]
	}
	return value, j.offset(), err
}

func (j *jsonReader) offset() int { return j.origin + int(j.decoder.InputOffset()) }

func (j *jsonReader) record(row *node, markings []*node) {
	if row.end == 0 {
		j.emit(j.columns.mapRow(&node{}), row.line, nil, errorAt(row.line, message.New("json-not-object")))
		return
	}
	text := j.from(row.start)[:row.end-row.start]
	b := readNative(row, text)
	if b == nil {
		b = j.columns.mapRow(row)
	}
	for _, marking := range markings {
		b.extend(nil, marking.extension())
	}
	j.emit(b, row.line, text, nil)
}

// member reads the next value into children of parent. Nulls and blank strings are left out.
func (j *jsonReader) member(parent *node, name string, listed bool, depth int) error {
	if depth > maxDepth {
		return errTooDeep
	}
	if j.parts++; j.parts > maxParts {
		return errTooMany
	}
	token, err := j.decoder.ReadToken()
	if err != nil {
		return err
	}
	n := &node{name: name, line: parent.line, listed: listed}
	switch token.Kind() {
	case 'n':
		return nil
	case '[':
		for j.decoder.PeekKind() != ']' {
			if err := j.member(parent, name, true, depth+1); err != nil {
				return err
			}
		}
	case '{':
		if n.start = j.offset() - 1; n.start >= j.base {
			n.line = j.lineAt(n.start)
		}
		parent.children = append(parent.children, n)
		for j.decoder.PeekKind() != '}' {
			key, err := j.decoder.ReadToken()
			if err != nil {
				return err
			}
			if err := j.member(n, key.String(), false, depth+1); err != nil {
				return err
			}
		}
	default:
		if n.text = strings.TrimSpace(token.String()); n.text != "" {
			parent.children = append(parent.children, n)
		}
		return nil
	}
	_, err = j.decoder.ReadToken() // the closing bracket
	n.end = j.offset()
	return err
}
