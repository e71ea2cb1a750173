package workbook

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// Excelize streams a sheet's values, but tells its merged cells and number formats
// only with the whole sheet in memory, and ends a damaged sheet without a word. So
// each sheet's XML is first read through for those.

// MaxColumns is the most columns that a table may have.
const MaxColumns = 1000

// ErrTooWide is the error for a sheet with a value beyond MaxColumns.
var ErrTooWide = errors.New("the sheet has too many columns")

var errNoPart = errors.New("a part of the workbook is missing")

// layout is what a sheet has besides its values, in order of rows.
type layout struct {
	part      string
	pageHeads string
	lastRow   int
	merges    []merge
	special   []specialCell
	// covering has, for each column, the latest merged cell that has begun.
	covering []*merge
}

// merge is a merged cell. Rows count from 1 and columns from 0.
type merge struct {
	top, bottom, left, right int
	value                    string
}

// specialCell is a cell whose raw value is not what it shows.
type specialCell struct {
	row, column int
	format      numberFormat
}

// walk calls visit with each token of a part, and fails if the part is not whole.
func walk(archive *zip.Reader, name string, visit func(xml.Token) error) error {
	i := slices.IndexFunc(archive.File, func(f *zip.File) bool { return strings.EqualFold(strings.ReplaceAll(f.Name, `\`, "/"), name) })
	if i < 0 {
		return fmt.Errorf("%w: %s", errNoPart, name)
	}
	part, err := archive.File[i].Open()
	if err != nil {
		return err
	}
	defer part.Close()
	const deepest = 64
	for decoder, depth := xml.NewDecoder(part), 0; ; {
		token, err := decoder.RawToken()
		switch token.(type) {
		case xml.StartElement:
			depth++
		case xml.EndElement:
			depth--
		}
		switch {
		case errors.Is(err, io.EOF) && depth == 0:
			return nil
		case err == nil && depth > deepest:
			err = errors.New("it is nested too deeply")
		case err == nil && visit != nil:
			err = visit(token)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func sheetParts(archive *zip.Reader) (map[string]string, error) {
	targets, parts := map[string]string{}, map[string]string{}
	err := walk(archive, "xl/_rels/workbook.xml.rels", func(token xml.Token) error {
		if e, ok := token.(xml.StartElement); ok && e.Name.Local == "Relationship" {
			target := strings.ReplaceAll(attribute(e, "Target"), `\`, "/")
			if !path.IsAbs(target) {
				target = path.Join("/xl", target)
			}
			targets[attribute(e, "Id")] = target[1:]
		}
		return nil
	})
	return parts, cmp.Or(err, walk(archive, "xl/workbook.xml", func(token xml.Token) error {
		if e, ok := token.(xml.StartElement); ok && e.Name.Local == "sheet" {
			parts[attribute(e, "name")] = targets[attribute(e, "id")]
		}
		return nil
	}))
}

// surveyor follows the tokens of a sheet.
type surveyor struct {
	layout
	reader      *Reader
	row, column int
	// What is known of the current cell.
	kind, inside      string
	style             int
	formula, hasValue bool
}

func (r *Reader) survey(part string) (l *layout, err error) {
	defer asError(&err)
	if r.surveyed != nil && r.surveyed.part == part {
		return r.surveyed, nil
	}
	s := &surveyor{reader: r, layout: layout{part: part}}
	if err := walk(r.archive, part, s.visit); err != nil {
		return nil, err
	}
	slices.SortStableFunc(s.merges, func(a, b merge) int { return a.top - b.top })
	r.surveyed = &s.layout
	return r.surveyed, nil
}

func (s *surveyor) visit(token xml.Token) error {
	switch t := token.(type) {
	case xml.StartElement:
		s.inside = t.Name.Local
		return s.start(t)
	case xml.CharData:
		if s.inside == "v" || s.inside == "t" {
			return s.value(t)
		}
		if strings.HasSuffix(s.inside, "Header") || strings.HasSuffix(s.inside, "Footer") {
			s.pageHeads += " " + string(t)
		}
	case xml.EndElement:
		if s.inside = ""; t.Name.Local == "c" && s.formula && !s.hasValue && s.kind != "str" && s.column < MaxColumns {
			s.special, s.lastRow = append(s.special, specialCell{s.row, s.column, numberFormat{uncalculated: true}}), s.row
		}
	}
	return nil
}

func (s *surveyor) start(e xml.StartElement) error {
	switch e.Name.Local {
	case "row":
		number, _ := strconv.Atoi(attribute(e, "r")) // without one it is the next
		if number = cmp.Or(number, s.row+1); number <= s.row || number > excelize.TotalRows {
			return fmt.Errorf("row %d is out of order", number)
		}
		s.row, s.column = number, -1
	case "c":
		s.column++
		if name := attribute(e, "r"); name != "" {
			column, _, err := excelize.CellNameToCoordinates(name)
			if err != nil || column <= s.column {
				return fmt.Errorf("the cell %.20q is out of order", name)
			}
			s.column = column - 1
		}
		s.style, _ = strconv.Atoi(attribute(e, "s")) // without one it is 0
		s.kind, s.formula, s.hasValue = attribute(e, "t"), false, false
	case "f":
		s.formula = true
	case "mergeCell":
		first, last, _ := strings.Cut(attribute(e, "ref"), ":")
		left, top, err1 := excelize.CellNameToCoordinates(first)
		right, bottom, err2 := excelize.CellNameToCoordinates(cmp.Or(last, first))
		s.merges = append(s.merges, merge{top: top, bottom: bottom, left: left - 1, right: min(right, MaxColumns) - 1})
		return cmp.Or(err1, err2)
	}
	return nil
}

func (s *surveyor) value(text []byte) error {
	if s.column >= MaxColumns {
		return ErrTooWide
	}
	if !s.hasValue && s.column >= 0 && (s.kind == "" || s.kind == "n") {
		if format := s.reader.formatOf(s.style); format.date || format.digits > 1 || isRounded(string(text)) {
			s.special = append(s.special, specialCell{s.row, s.column, format})
		}
	}
	s.hasValue, s.lastRow = true, s.row
	return nil
}
