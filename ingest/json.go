package ingest

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"searchd/catalog"
)

// jsonReader reads the objects of an array, of joined arrays, or of JSON Lines.
// It walks the brackets and commas between them itself, so that it can go on
// after an object that is broken.
type jsonReader struct {
	*file
	decoder    jsontext.Decoder
	openArrays int
}

func readJSON(f *file, offset int) {
	j := &jsonReader{file: f}
	for f.stopped == nil {
		var next int
		switch offset, next = f.skip(offset, " \t\r\n,"); next {
		case '[':
			j.openArrays++
			offset++
		case ']':
			j.openArrays--
			offset++
		case -1:
			if j.openArrays > 0 {
				f.report(Error, f.lineAt(offset), "the file ends inside an array, so records may be missing; get a whole copy")
			} else if f.records == 0 {
				f.report(Warning, 0, "the file holds no records")
			}
			return
		default:
			offset = j.row(offset)
		}
	}
}

// row reads the value at an offset as a record, and returns where to go on.
func (j *jsonReader) row(start int) int {
	indent, startsLine := j.indentAt(start)
	line := j.lineAt(start)
	j.release(start)
	j.decoder.Reset(&cursor{w: j.window, offset: start}, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	isObject := j.from(start)[0] == '{'
	holder := &node{line: line}
	err := j.member(holder, "", false, 0)
	if err == nil {
		end := start + int(j.decoder.InputOffset())
		if isObject {
			row := mapRow(holder.children[0])
			j.emit(row, line, j.from(start)[:end-start], envelopeFault(row.record, line))
		} else {
			j.emit(mapRow(&node{}), line, nil, &fault{line, "the value is not a JSON object; write each record as {…}"})
		}
		return end
	}
	row := &node{line: line}
	if len(holder.children) > 0 {
		row = holder.children[0]
	}
	if len(j.from(start)) < sampleBytes {
		j.more() // so that the object's end is in view
	}
	broken, spansLines := j.describe(err, start, line), j.lineAt(start+int(j.decoder.InputOffset())) > line+1
	// Braces are followed past the line only where it matters, since a row that is cut short never closes.
	length, closed := balancedLength(j.from(start), spansLines || row.restricts())
	salvageJSON(row, j.from(start)[:length])
	j.emit(mapRow(row), line, nil, broken)
	switch {
	case closed:
		return start + length
	case spansLines && row.restricts() && indent == 0:
		j.report(Error, line, "the rest of the file may be inside this marked record, and was not read; mend it")
		j.openArrays = 0
		return j.drain()
	case !startsLine:
		j.report(Error, line, fmt.Sprintf("nothing after record %d on this line could be read; mend that record", j.records))
	}
	// The next record is the next object that starts a line as far in as this one did.
	// Objects that are further in are parts of the broken one.
	at, end := j.find(start+1, regexp.MustCompile(fmt.Sprintf(`\n[ \t]{0,%d}\[?\{`, min(indent, 512))))
	if at == end {
		if !errors.Is(err, io.ErrUnexpectedEOF) {
			j.openArrays = 0 // the closing bracket, if any, was passed over
		}
		return end
	}
	return end - 1
}

// envelopeFault refuses an object that is no record but holds a list of them, as an API's answer does.
func envelopeFault(r *catalog.Record, line int) *fault {
	if r.Abstract != "" || len(r.Providers) > 0 {
		return nil
	}
	for _, e := range r.Extensions {
		for _, member := range e.Children {
			if c := columns().find(nil, member.Name); c.place != nil && c.place.path == "title" && member.Name != "name" {
				return &fault{line, fmt.Sprintf("the object holds records under %s; save that list as the file", quote(e.Name))}
			}
		}
	}
	return nil
}

// indentAt returns how far into its line an offset is, if only spaces and
// brackets stand before it there.
func (j *jsonReader) indentAt(offset int) (indent int, startsLine bool) {
	before := j.data[:offset-j.base]
	rest := bytes.TrimRight(before, " \t[,")
	if len(rest) == 0 || rest[len(rest)-1] == '\n' {
		return len(before) - len(rest), true
	}
	return 0, false
}

// balancedLength returns the length of a malformed object whose braces still
// balance, on its first line or on any. If they do not, it is that of the first line.
func balancedLength(text []byte, pastLine bool) (length int, closed bool) {
	firstLine, _, _ := bytes.Cut(text, []byte{'\n'})
	if !pastLine {
		text = firstLine
	}
	depth, quoted := 0, false
	for i := 0; i < len(text) && text[0] == '{'; i++ {
		switch c := text[i]; {
		case c == '"', c == '\n':
			quoted = !quoted && c == '"'
		case quoted && c == '\\':
			i++
		case !quoted && c == '{':
			depth++
		case !quoted && c == '}':
			if depth--; depth > 0 {
				continue
			}
			// After a stray quotation mark this may be a brace inside the object.
			if after := bytes.TrimLeft(text[i+1:], " \t\r,"); len(after) == 0 || bytes.IndexByte([]byte("{]\n"), after[0]) >= 0 {
				return i + 1, true
			}
			return len(firstLine), false
		}
	}
	return len(firstLine), false
}

func (j *jsonReader) describe(err error, start, line int) *fault {
	var syntax *jsontext.SyntacticError
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return &fault{line, "the file ends in the middle of this record; get a whole copy"}
	case errors.Is(err, errTooLarge):
		return &fault{line, errTooLarge.Error()}
	case errors.As(err, &syntax):
		message := fmt.Sprintf("the record is not valid JSON: %v", syntax.Err)
		if at := j.lineAt(min(start+int(syntax.ByteOffset), j.end())); at != line {
			message += fmt.Sprintf(" (on line %d)", at)
		}
		return &fault{line, message}
	default:
		return &fault{line, err.Error()}
	}
}

// member reads the next value into children of parent. Nulls and blank strings are left out.
func (j *jsonReader) member(parent *node, name string, listed bool, depth int) error {
	if depth > maxDepth {
		return errTooDeep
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
	return err
}
