package draft

import (
	"errors"
	"fmt"
	"strings"

	"searchd/ingest/internal/stream"
	"searchd/internal/text/message"
)

// Severity says what a finding does to its record or file.
type Severity string

const (
	// Note is no fault, such as following a standard's text where its schema differs.
	Note Severity = "note"
	// Warning leaves the record loadable.
	Warning Severity = "warning"
	// Error means that the record is rejected, or that the file was not read whole.
	Error Severity = "error"
)

// Finding is something wrong with the input, and where it is.
type Finding struct {
	File string `json:"file"`
	// Sheet is set for a workbook.
	Sheet string `json:"sheet,omitempty"`
	// Line, or a sheet's row, counts from 1, and is 0 for the file as a whole.
	Line int `json:"line,omitempty"`
	// Record counts the file's records from 1, since one line can hold thousands.
	Record   int      `json:"record,omitempty"`
	Severity Severity `json:"severity"`
	// Rule names the kind of finding, such as "required", in every language.
	Rule string `json:"rule"`
	// Element is the element or column at fault, if there is one.
	Element string `json:"element,omitempty"`
	// Clause cites the standard and the clause that are broken, if any are.
	Clause string `json:"clause,omitempty"`
	// Message says what is wrong, and Remedy what to do about it.
	Message string `json:"message"`
	Remedy  string `json:"remedy,omitempty"`
}

// String returns the finding as one line that is safe to print on a terminal.
func (f Finding) String() string {
	line := f.File
	if f.Sheet != "" {
		line += "[" + f.Sheet + "]"
	}
	if f.Line > 0 {
		line += fmt.Sprintf(":%d", f.Line)
	}
	if f.Record > 0 {
		line += fmt.Sprintf(": record %d", f.Record)
	}
	line += fmt.Sprintf(": %s: %s", f.Severity, f.Message)
	if f.Remedy != "" {
		line += "; " + f.Remedy
	}
	if f.Clause != "" {
		line += " (" + f.Clause + ")"
	}
	return strings.Map(func(r rune) rune {
		if r < ' ' || (r >= 0x7f && r < 0xa0) {
			return '\ufffd'
		}
		return r
	}, line)
}

// Fault is a finding that is not yet worded, or placed in its file.
type Fault struct {
	Line                   int
	Text                   message.Text
	Severity               Severity
	Sheet, Element, Clause string
}

// ErrorAt returns a fault that rejects its record.
func ErrorAt(line int, text message.Text) *Fault {
	return &Fault{Line: line, Text: text, Severity: Error}
}

func (f *Fault) finding(file, language string) Finding {
	finding := Finding{File: file, Sheet: f.Sheet, Line: f.Line, Severity: f.Severity, Rule: f.Text.Rule, Element: f.Element, Clause: f.Clause}
	finding.Message, finding.Remedy = f.Text.In(language)
	return finding
}

// PastLimit returns the fault that an error stands for if it is one of those above, or else nil.
func PastLimit(line int, err error) *Fault {
	switch {
	case errors.Is(err, stream.ErrTooLarge):
		return ErrorAt(line, message.New("too-large", stream.MaxRecordBytes>>20))
	case errors.Is(err, stream.ErrTooDeep):
		return ErrorAt(line, message.New("too-deep", stream.MaxDepth))
	case errors.Is(err, stream.ErrTooMany):
		return ErrorAt(line, message.New("too-many", stream.MaxParts))
	default:
		return nil
	}
}
