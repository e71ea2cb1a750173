package jsonfile

import (
	"bufio"
	"errors"
	"io"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"searchd/ingest/internal/columns"
	"searchd/ingest/internal/draft"
	"searchd/ingest/internal/nested"
	"searchd/ingest/internal/rdf"
	"searchd/ingest/internal/stream"
	"searchd/internal/text/message"
)

// jsonReader reads the objects of an array, of joined arrays, or of JSON Lines.
// It walks the brackets and commas between them itself, so that it can go on
// after an object that is broken.
type jsonReader struct {
	*draft.File
	*stream.Window
	columns    *columns.Reader
	decoder    jsontext.Decoder
	origin     int // the offset in the file of the decoder's offset 0
	parts      int // read since the decoder was reset
	openArrays int
	envelopes  []openEnvelope
	// markings are those of the open envelopes, with their providers.
	markings []*draft.Node
	rows     *nested.Rows
	graph    rdf.Graph
	// lenient is true once the file has been seen to have NaN.
	lenient bool
}

// Read reads the JSON that starts at an offset.
func Read(f *draft.File, w *stream.Window, offset int) {
	j := &jsonReader{File: f, Window: w, columns: f.NewColumnReader("")}
	j.rows = nested.NewRows(f, j.columns)
	for f.Stopped == nil {
		var next int
		// A byte-order mark starts each of several files that were joined.
		switch offset, next = w.Skip(offset, " \t\r\n,\ufeff"); next {
		case '[':
			j.openArrays++
			offset++
		case ']':
			j.openArrays--
			if offset++; len(j.envelopes) > 0 && j.envelopes[len(j.envelopes)-1].openArrays == j.openArrays {
				offset = j.leave(offset)
			}
		case -1:
			j.finish()
			if j.openArrays > 0 {
				f.Report(draft.Error, w.LineAt(offset), message.New("file-cut"))
			} else if f.Records == 0 {
				f.Report(draft.Warning, 0, message.New("no-records"))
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
	j.Release(start)
	row, end, err := j.parse(start, "")
	if err == nil {
		j.unwrap(row, j.markings)
		return end
	}
	if first, ok := j.enter(row); ok {
		return first
	}
	return j.resume(row, start, indent, startsLine, err)
}

// parse reads one value, which starts with a prefix and goes on at an offset. With an error it returns what it got.
func (j *jsonReader) parse(offset int, prefix string) (value *draft.Node, end int, err error) {
	var text io.Reader = j.At(offset)
	if j.lenient {
		text = &numberMender{text: bufio.NewReaderSize(text, 256)}
	}
	if prefix != "" {
		text = io.MultiReader(strings.NewReader(prefix), text)
	}
	j.decoder.Reset(text, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	j.origin, j.parts = offset-len(prefix), 0
	holder := &draft.Node{Line: j.LineAt(offset)}
	err = j.member(holder, "", false, 0)
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok && !j.lenient && j.hasNoNumberAt(j.origin+int(syntax.ByteOffset)) {
		j.lenient = true
		return j.parse(offset, prefix)
	}
	if value = holder; len(holder.Children) > 0 {
		value = holder.Children[0]
	}
	return value, j.offset(), err
}

func (j *jsonReader) offset() int { return j.origin + int(j.decoder.InputOffset()) }

// finish passes on the records that have waited for the end of the file.
func (j *jsonReader) finish() {
	j.graph.Emit(j.File, j.rows)
	if j.rows.Flush(); len(j.columns.Table.Columns) > 0 {
		j.ReportColumns(j.columns)
	}
}

func (j *jsonReader) record(n *draft.Node, around []*draft.Node) {
	if n.End == 0 {
		j.rows.Reject(nested.Row{Node: &draft.Node{Line: n.Line}}, draft.ErrorAt(n.Line, message.New("json-not-object")))
		return
	}
	text := j.From(n.Start)[:n.End-n.Start]
	switch b := readNative(n, text); {
	case b != nil:
		j.rows.Flush()
		nested.Restrict(b, around)
		j.Emit(b, n.Line, text, nil)
	case rdf.Needs(n):
		j.graph.Add(n, around)
	default:
		j.rows.Add(nested.Row{Node: n, Original: text, Around: around})
	}
}

// member reads the next value into children of parent. Nulls and blank strings are left out.
func (j *jsonReader) member(parent *draft.Node, name string, listed bool, depth int) error {
	if depth > stream.MaxDepth {
		return stream.ErrTooDeep
	}
	if j.parts++; j.parts > stream.MaxParts {
		return stream.ErrTooMany
	}
	token, err := j.decoder.ReadToken()
	if err != nil {
		return err
	}
	n := &draft.Node{Name: name, Line: parent.Line, Listed: listed}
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
		if n.Start = j.offset() - 1; n.Start >= j.Base {
			n.Line = j.LineAt(n.Start)
		}
		parent.Children = append(parent.Children, n)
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
		if n.Text = strings.TrimSpace(token.String()); n.Text != "" {
			parent.Children = append(parent.Children, n)
		}
		return nil
	}
	_, err = j.decoder.ReadToken() // the closing bracket
	n.End = j.offset()
	return err
}
