package workbook

import (
	"cmp"
	"encoding/xml"
	"io"
	"strings"
)

// OpenSpreadsheetML returns the sheets of Excel 2003's XML, which has been decoded to UTF-8.
func OpenSpreadsheetML(text io.Reader) ([]*Sheet, error) {
	decoder := xml.NewDecoder(text)
	decoder.Strict, decoder.Entity = false, xml.HTMLEntity
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	m := &spreadsheetML{styleIDs: map[string]int{}}
	m.styles = []int{-1}
	err := walk(decoder, m.visit)
	return m.sheets, cmp.Or(m.err, err)
}

type spreadsheetML struct {
	held
	numbers
	styleIDs map[string]int
	sheet    *heldSheet
	// row counts from 1, and column and described are the next of the cells and of the Column elements.
	row, column, described int
	cell                   xml.StartElement
	kind                   string // the Type of the cell's Data, or "" if it has none
	text                   []byte
	inData, inComment      bool
}

func (m *spreadsheetML) visit(token xml.Token) error {
	switch t := token.(type) {
	case xml.StartElement:
		m.start(t)
	case xml.CharData:
		if m.inData {
			m.text = append(m.text, t...)
		}
	case xml.EndElement:
		m.end(t.Name.Local)
	}
	return m.err
}

func (m *spreadsheetML) start(e xml.StartElement) {
	switch name := e.Name.Local; {
	case name == "Style" && m.spend(1, 0):
		m.styleIDs[attribute(e, "ID")], m.styles = len(m.styles), append(m.styles, -len(m.styles)-1)
	case name == "NumberFormat" && !strings.Contains(attribute(e, "Format"), " "): // not a name like Short Date
		m.define(m.styles[len(m.styles)-1], strings.NewReplacer("Fixed", "", "Standard", "", "Currency", "").Replace(attribute(e, "Format")))
	case name == "Worksheet":
		m.sheet, m.row, m.described = m.newSheet(attribute(e, "Name")), 0, 0
	case m.sheet == nil:
	case name == "Column":
		first := max(m.described, count(e, "Index")-1)
		if m.described = first + count(e, "Span") + 1; isSet(e, "Hidden") {
			m.sheet.hideColumns(first, m.described-1)
		}
	case name == "Row":
		if m.row, m.column = max(m.row+1, count(e, "Index")), 0; isSet(e, "Hidden") {
			m.sheet.row(m.row).hidden = true
		}
	case name == "Cell":
		m.cell, m.kind, m.text, m.column = e.Copy(), "", m.text[:0], max(m.column, count(e, "Index")-1)
	case name == "Comment":
		m.inComment = true
	case name == "Data" && !m.inComment:
		m.inData, m.kind = true, cmp.Or(attribute(e, "Type"), "String")
	case name == "Visible":
		m.inData, m.text = true, m.text[:0]
	case name == "Header" || name == "Footer":
		m.sheet.addPageHead(attribute(e, "Data"))
	}
}

func (m *spreadsheetML) end(name string) {
	switch {
	case m.sheet == nil:
	case name == "Comment":
		m.inComment = false
	case name == "Data":
		m.inData = false
	case name == "Visible":
		m.inData, m.sheet.Hidden = false, strings.Contains(string(m.text), "Hidden")
	case name == "Cell":
		c := storedCell{text: string(m.text), uncalculated: m.kind == "" && attribute(m.cell, "Formula") != ""}
		switch m.kind {
		case "DateTime":
			c.text, _, _ = strings.Cut(c.text, "T")
		case "Number":
			c.text = m.show(c.text, m.styleIDs[attribute(m.cell, "StyleID")])
		}
		right := m.column + count(m.cell, "MergeAcross")
		m.sheet.put(m.row, m.column, c)
		m.sheet.merge(merge{top: m.row, bottom: m.row + count(m.cell, "MergeDown"), left: m.column, right: right})
		m.column = right + 1
	}
}
