package ingest

import (
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"searchd/catalog"
	"searchd/internal/message"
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

// row reads the value at an offset as a record, and returns where to go on.
func (j *jsonReader) row(start int) int {
	indent, startsLine := j.indentAt(start)
	line := j.lineAt(start)
	j.release(start)
	j.decoder.Reset(&cursor{w: j.window, offset: start}, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	isObject := j.from(start)[0] == '{'
	holder := &node{line: line}
	err := j.member(holder, "", false, 0)
	row := &node{line: line}
	if len(holder.children) > 0 {
		row = holder.children[0]
	}
	if err != nil {
		return j.resume(row, start, indent, startsLine, err)
	}
	end := start + int(j.decoder.InputOffset())
	if isObject {
		text := j.from(start)[:end-start]
		if native := readNative(row, text); native != nil {
			j.emit(native, line, text, nil)
			return end
		}
		mapped := mapRow(row)
		j.emit(mapped, line, text, envelopeFault(mapped.record, line))
	} else {
		j.emit(mapRow(&node{}), line, nil, errorAt(line, message.New("json-not-object")))
	}
	return end
}

// envelopeFault refuses an object that is no record but holds a list of them, as an API's answer does.
// A member called "name" is no sign of a record, since objects of every kind have one.
func envelopeFault(r *catalog.Record, line int) *fault {
	if r.Abstract != "" || len(r.Providers) > 0 {
		return nil
	}
	for _, e := range r.Extensions {
		for _, member := range e.Children {
			if c := columns().find(nil, member.Name); c.place != nil && c.place.Path == "title" && member.Name != "name" {
				return errorAt(line, message.New("json-envelope", message.Quote(e.Name)))
			}
		}
	}
	return nil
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
