package xmlfile

import (
	"bytes"
	"encoding/xml"
	"maps"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"searchd/ingest/internal/clean"
	"searchd/ingest/internal/draft"
	"searchd/ingest/internal/stream"
	"searchd/internal/text/message"
)

// Hand-edited XML has bare ampersands, HTML's entities and control characters.
// The decoder is made to take them, and each record is told what was mended in it.

// blank stands for a character that XML forbids, until the text is cleaned. It has the same offsets.
const blank = 0x7f

var entities = sync.OnceValue(func() map[string]string {
	all := maps.Clone(xml.HTMLEntity)
	all["nbsp"] = " "
	return all
})

// controlReference is a character reference to a control character, or to one of its neighbours.
var controlReference = regexp.MustCompile(`^&#(?:0*(\d\d?)|[xX]0*([01]?[[:xdigit:]]));`)

// forbiddenReference returns the length of the reference that text starts with, if XML forbids its character.
func forbiddenReference(text []byte) int {
	if !bytes.HasPrefix(text, []byte("&#")) {
		return 0
	}
	parts := controlReference.FindSubmatch(text[:min(len(text), 16)])
	if parts == nil {
		return 0
	}
	code, _ := strconv.ParseUint(string(parts[1]), 10, 8) // one of the two is empty
	hex, _ := strconv.ParseUint(string(parts[2]), 16, 8)
	if !clean.IsControl(rune(code + hex)) {
		return 0
	}
	return len(parts[0])
}

// mendingCursor gives the decoder blanks in place of control characters.
type mendingCursor struct {
	*stream.Cursor
	blanks int // that are still to come for a reference
}

func (m *mendingCursor) ReadByte() (byte, error) {
	c, err := m.Cursor.ReadByte()
	if c == '&' && m.blanks == 0 {
		m.blanks = forbiddenReference(m.Ahead(16))
	}
	switch {
	case m.blanks > 0:
		m.blanks--
		return blank, err
	case c == '\v' || c == '\f':
		return '\n', err
	case err == nil && clean.IsControl(rune(c)):
		return blank, nil
	default:
		return c, err
	}
}

func mendedText(text string) string { return strings.ReplaceAll(text, string(rune(blank)), "") }

var (
	// verbatim is the markup in which an ampersand is only a character.
	verbatim  = regexp.MustCompile(`(?s)<!\[CDATA\[.*?]]>|<!--.*?-->|<\?.*?\?>`)
	reference = regexp.MustCompile(`^&(#\d+|#x[[:xdigit:]]+|[\p{L}_][\p{L}\d._-]*);`)
	// bareAttribute is a tag with an attribute that has no quotation marks.
	bareAttribute = regexp.MustCompile(`<[^\s<>/!?]+(?:\s+[^\s<>=]+\s*=\s*(?:"[^"]*"|'[^']*'))*\s+[^\s<>=/]+\s*(?:=\s*[^\s"']|/?>)`)
)

// mendings returns a warning for the first of each kind of fault in a record's
// text. With a DTD an unknown entity may stand for anything, and breaks the record.
func mendings(original []byte, line int, hasDTD bool) (warnings []draft.Fault, broken *draft.Fault) {
	seen := map[string]bool{}
	warn := func(at int, text message.Text) {
		if !seen[text.Rule] {
			seen[text.Rule] = true
			warnings = append(warnings, draft.Fault{Line: line + bytes.Count(original[:at], []byte{'\n'}), Severity: draft.Warning, Text: text})
		}
	}
	if at := bytes.IndexFunc(original, clean.IsControl); at >= 0 {
		warn(at, message.New("control"))
	}
	if !bytes.ContainsAny(original, "&=") {
		return warnings, nil
	}
	text := original
	if bytes.Contains(text, []byte("<!")) || bytes.Contains(text, []byte("<?")) {
		text = verbatim.ReplaceAllFunc(text, func(markup []byte) []byte { return bytes.Repeat([]byte{' '}, len(markup)) })
	}
	if at := bareAttribute.FindIndex(text); at != nil {
		warn(at[0], message.New("xml-attribute"))
	}
	for at, c := range text {
		if c != '&' {
			continue
		}
		name := ""
		if parts := reference.FindSubmatch(text[at:min(at+64, len(text))]); parts != nil {
			name = string(parts[1])
		}
		switch {
		case forbiddenReference(text[at:]) > 0:
			warn(at, message.New("control"))
		case name == "amp" || name == "lt" || name == "gt" || name == "quot" || name == "apos" || strings.HasPrefix(name, "#"):
		case name != "" && hasDTD:
			return warnings, draft.ErrorAt(line+bytes.Count(original[:at], []byte{'\n'}), message.New("xml-entity", name))
		case entities()[name] != "":
			warn(at, message.New("xml-html-entity", name))
		default:
			warn(at, message.New("xml-ampersand"))
		}
	}
	return warnings, nil
}
