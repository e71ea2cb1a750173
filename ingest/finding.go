package ingest

import (
	"fmt"
	"strings"
)

// Severity says what a finding does to its record or file.
type Severity string

const (
	// Warning leaves the record loadable.
	Warning Severity = "warning"
	// Error means that the record is rejected, or that the file was not read whole.
	Error Severity = "error"
)

// Finding is something wrong with the input, and where it is.
type Finding struct {
	File string `json:"file"`
	// Line counts from 1, and is 0 for the file as a whole.
	Line int `json:"line,omitempty"`
	// Record counts the file's records from 1, since one line can hold thousands.
	Record   int      `json:"record,omitempty"`
	Severity Severity `json:"severity"`
	// Element is the element or column at fault, if there is one.
	Element string `json:"element,omitempty"`
	Message string `json:"message"`
}

// String returns the finding as one line that is safe to print on a terminal.
func (f Finding) String() string {
	where := f.File
	if f.Line > 0 {
		where += fmt.Sprintf(":%d", f.Line)
	}
	if f.Record > 0 {
		where += fmt.Sprintf(": record %d", f.Record)
	}
	return strings.Map(func(r rune) rune {
		if r < ' ' || (r >= 0x7f && r < 0xa0) {
			return '\ufffd'
		}
		return r
	}, fmt.Sprintf("%s: %s: %s", where, f.Severity, f.Message))
}

// quote puts a value into a message, shortened if it is long.
func quote(value string) string {
	const most = 60
	if runes := []rune(value); len(runes) > most {
		value = string(runes[:most]) + "…"
	}
	return fmt.Sprintf("%q", value)
}
