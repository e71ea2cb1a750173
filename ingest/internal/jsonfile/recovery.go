package jsonfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"searchd/ingest/internal/draft"
	"searchd/ingest/internal/nested"
	"searchd/ingest/internal/stream"
	"searchd/internal/text/message"
)

var nextObject = regexp.MustCompile(`\}[^{}"]*\{`)

// resume rejects a broken row, of which a part was read, and returns the offset where reading can go on.
func (j *jsonReader) resume(row *draft.Node, start, indent int, startsLine bool, err error) int {
	line := row.Line
	if len(j.From(start)) < stream.SampleBytes {
		j.More() // so that the object's end is in view
	}
	broken, spansLines := j.describe(err, line), j.LineAt(j.offset()) > line+1
	// Braces are followed past the line only where it matters, since a row that is cut short never closes.
	length, closed := balancedLength(j.From(start), spansLines || row.Restricts() || slices.ContainsFunc(j.markings, (*draft.Node).Restricts))
	own := j.From(start)[:length]
	if next := nextObject.FindIndex(own); !closed && next != nil {
		own = own[:next[0]] // the line may go on with other rows, whose markings are not this one's
	}
	salvageJSON(row, own)
	j.rows.Reject(nested.Row{Node: row, Around: j.markings}, broken)
	row.Children = append(row.Children, j.markings...)
	switch {
	case closed:
		return start + length
	case spansLines && row.Restricts() && indent == 0:
		j.Report(draft.Error, line, message.New("rest-marked"))
		j.openArrays = 0
		return j.Drain()
	case !startsLine:
		j.Report(draft.Error, line, message.New("rest-of-line", j.Records))
	}
	// The next record is the next object that starts a line as far in as this one did.
	// Objects that are further in are parts of the broken one.
	at, end := j.Find(start+1, regexp.MustCompile(fmt.Sprintf(`\n[ \t]{0,%d}\[?\{`, min(indent, 512))))
	if at == end {
		if !errors.Is(err, io.ErrUnexpectedEOF) {
			j.openArrays = 0 // the closing bracket, if any, was passed over
		}
		return end
	}
	return end - 1
}

// indentAt returns how far into its line an offset is, if only spaces and
// brackets stand before it there.
func (j *jsonReader) indentAt(offset int) (indent int, startsLine bool) {
	before := j.Data[:offset-j.Base]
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

func (j *jsonReader) describe(err error, line int) *draft.Fault {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return draft.ErrorAt(line, message.New("file-cut"))
	}
	if limit := draft.PastLimit(line, err); limit != nil {
		return limit
	}
	at := line
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		err, at = syntax.Err, j.LineAt(min(max(j.origin+int(syntax.ByteOffset), j.Base), j.End()))
	}
	return draft.ErrorAt(line, message.New("json-syntax", err, at))
}

var looseMember = regexp.MustCompile(`"([^"\n]*)"\s*:\s*(?:"((?:[^"\\\n]|\\.)*)"|([\w.]+))|"(?:[^"\\\n]|\\.)*"|[{}]`)

// salvageJSON adds to a row the plain members of its text that it does not have yet.
func salvageJSON(row *draft.Node, text []byte) {
	read := map[string]bool{}
	for _, child := range row.Children {
		read[child.Name] = true
	}
	depth := 0
	for _, match := range looseMember.FindAllSubmatch(stream.Ends(text), -1) {
		switch name, value := string(match[1]), strings.TrimSpace(string(match[2])+string(match[3])); {
		case match[0][0] == '{':
			depth++
		case match[0][0] == '}':
			depth--
		case depth == 1 && value != "" && !read[name]:
			row.Children = append(row.Children, &draft.Node{Name: name, Text: value, Line: row.Line})
		}
	}
}
