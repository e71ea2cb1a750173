package jsonfile

import (
	"bufio"
	"bytes"
	"strings"
)

// noNumbers are what Python writes for a number that is missing, though JSON has no such words.
var noNumbers = []string{"NaN", "Infinity", "-Infinity"}

func noNumberIn(text []byte) string {
	for _, word := range noNumbers {
		if bytes.HasPrefix(text, []byte(word)) {
			return word
		}
	}
	return ""
}

func (j *jsonReader) hasNoNumberAt(offset int) bool {
	return offset >= j.Base && offset < j.End() && bytes.ContainsAny(j.From(offset)[:min(2, j.End()-offset)], "NI")
}

// numberMender gives an empty string in place of each of those words, and keeps every offset.
type numberMender struct {
	text            *bufio.Reader
	quoted, escaped bool
	// instead has what is still to come in place of a word.
	instead string
}

func (m *numberMender) Read(p []byte) (int, error) {
	for n := range min(len(p), m.text.Size()) {
		c, err := m.text.ReadByte()
		if err != nil && n > 0 {
			return n, nil // it comes again with the next read
		} else if err != nil {
			return 0, err
		}
		if !m.quoted && m.instead == "" && (c == 'N' || c == 'I' || c == '-') {
			ahead, _ := m.text.Peek(len("Infinity")) // fewer at the end of the file
			if word := noNumberIn(append([]byte{c}, ahead...)); word != "" {
				m.instead = `""` + strings.Repeat(" ", len(word)-2)
			}
		}
		if p[n] = c; m.instead != "" {
			p[n], m.instead = m.instead[0], m.instead[1:]
		} else {
			m.quoted, m.escaped = m.quoted != (c == '"' && !m.escaped), m.quoted && c == '\\' && !m.escaped
		}
	}
	return min(len(p), m.text.Size()), nil
}
