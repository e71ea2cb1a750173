package workbook

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"strings"

	"github.com/xuri/excelize/v2"
)

// survey reads a sheet through for what follows its cells, and to know that it is whole before any row is used.
func (x *xlsx) survey(s *Sheet, part string) error {
	cells, inside := &worksheet{xlsx: x, each: func(*storedRow) bool { return true }}, ""
	return x.walk(part, func(token xml.Token) error {
		switch t := token.(type) {
		case xml.StartElement:
			switch inside = t.Name.Local; {
			case inside == "mergeCell":
				return x.addMerge(s, attribute(t, "ref"))
			case inside == "col" && (isSet(t, "hidden") || attribute(t, "width") == "0"):
				s.hideColumns(count(t, "min")-1, count(t, "max")-1)
			}
		case xml.CharData:
			if strings.HasSuffix(inside, "Header") || strings.HasSuffix(inside, "Footer") {
				s.addPageHead(string(t))
			}
		case xml.EndElement:
			inside = ""
		}
		return cells.visit(token)
	})
}

func (x *xlsx) addMerge(s *Sheet, cells string) error {
	first, last, _ := strings.Cut(cells, ":")
	left, top, err1 := excelize.CellNameToCoordinates(first)
	right, bottom, err2 := excelize.CellNameToCoordinates(cmp.Or(last, first))
	if x.merged++; x.merged > MaxCells {
		return ErrTooLarge
	}
	s.merges = append(s.merges, merge{top: top, bottom: bottom, left: left - 1, right: right - 1})
	return cmp.Or(err1, err2)
}

// worksheet follows the tokens of a sheet, and passes on its rows.
type worksheet struct {
	*xlsx
	each   func(*storedRow) bool
	row    storedRow
	column int
	// What is known of the current cell.
	value                     richText
	kind                      string
	style                     int
	inCell, formula, hasValue bool
}

func (w *worksheet) visit(token xml.Token) error {
	if w.inCell {
		w.value.visit(token)
	}
	switch t := token.(type) {
	case xml.StartElement:
		return w.start(t)
	case xml.EndElement:
		if t.Name.Local == "c" && w.inCell {
			return w.endCell()
		}
		if t.Name.Local == "row" && len(w.row.cells) > 0 {
			if !w.each(&w.row) {
				return errEnough
			}
			w.row.cells = w.row.cells[:0]
		}
	}
	return nil
}

func (w *worksheet) start(e xml.StartElement) error {
	switch e.Name.Local {
	case "row":
		number := cmp.Or(count(e, "r"), w.row.number+1)
		if number <= w.row.number || number > excelize.TotalRows || len(w.row.cells) > 0 || w.inCell {
			return fmt.Errorf("row %d is out of order", number)
		}
		w.row.number, w.row.hidden, w.column = number, isSet(e, "hidden") || (attribute(e, "ht") == "0" && isSet(e, "customHeight")), -1
	case "c":
		w.column++
		if name := attribute(e, "r"); name != "" {
			column, _, err := excelize.CellNameToCoordinates(name)
			if err != nil || column <= w.column {
				return fmt.Errorf("the cell %.20q is out of order", name)
			}
			w.column = column - 1
		}
		w.style, w.kind, w.inCell, w.formula, w.hasValue = count(e, "s"), attribute(e, "t"), true, false, false
	case "f":
		w.formula = true
	case "v":
		w.hasValue = true
	}
	return nil
}

func (w *worksheet) endCell() (err error) {
	c := storedCell{text: w.value.take(), column: int32(w.column)}
	switch w.inCell = false; {
	case c.text == "":
		// A formula's result may be an empty string, which is then written out as one.
		if c.uncalculated = w.formula && (w.kind != "str" || !w.hasValue); !c.uncalculated {
			return nil
		}
	case w.kind == "s":
		if c.text, err = w.sharedString(c.text); c.text == "" {
			return err
		}
	case w.kind == "" || w.kind == "n":
		c.text = w.show(c.text, w.style)
	}
	if w.column >= MaxColumns {
		return ErrTooWide
	}
	w.row.cells = append(w.row.cells, c)
	return err
}
