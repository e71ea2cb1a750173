package workbook

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"path"
	"regexp"
	"strconv"
	"strings"
)

// xlsx is what the sheets of a workbook share. Excelize is not used to read them: it
// puts large parts in the temporary folder, and takes a part that is cut short for a shorter one.
type xlsx struct {
	parts
	numbers
	// text has the shared strings end to end, and ends where each of them ends.
	text string
	ends []int32
	// merged counts the merged ranges of all sheets.
	merged int
}

// OpenXLSX returns the sheets that hold cells, in order. The caller has checked that the archive may be unpacked.
func OpenXLSX(archive *zip.Reader) ([]*Sheet, error) {
	x := &xlsx{parts: partsOf(archive)}
	byID, byKind := map[string]string{}, map[string]string{"sharedStrings": "xl/sharedStrings.xml", "styles": "xl/styles.xml"}
	err := x.elements("xl/_rels/workbook.xml.rels", func(e xml.StartElement) {
		target := strings.ReplaceAll(attribute(e, "Target"), `\`, "/")
		if !path.IsAbs(target) {
			target = path.Join("/xl", target)
		}
		if e.Name.Local == "Relationship" && len(byID) < 2*MaxSheets {
			byID[attribute(e, "Id")], byKind[path.Base(attribute(e, "Type"))] = target[1:], target[1:]
		}
	})
	if err != nil {
		return nil, err
	}
	for _, err := range []error{x.readStrings(byKind["sharedStrings"]), x.readStyles(byKind["styles"])} {
		if err != nil && !errors.Is(err, errNoPart) {
			return nil, err
		}
	}
	return x.listSheets(byID)
}

func (x *xlsx) listSheets(targets map[string]string) (sheets []*Sheet, err error) {
	used := map[string]bool{}
	failure := x.elements("xl/workbook.xml", func(e xml.StartElement) {
		switch part := strings.ToLower(targets[attribute(e, "id")]); {
		case e.Name.Local == "workbookPr":
			x.from1904 = x.from1904 || isSet(e, "date1904")
		case e.Name.Local != "sheet" || strings.Contains(part, "chartsheets/") || err != nil:
		case len(sheets) == MaxSheets:
			err = ErrTooLarge
		case part != "" && used[part]:
			err = fmt.Errorf("two sheets are both %s", part)
		default:
			s := &Sheet{Name: attribute(e, "name"), Hidden: cmp.Or(attribute(e, "state"), "visible") != "visible"}
			s.survey = func() error { return x.survey(s, part) }
			s.scan = func(each func(*storedRow) bool) error { return x.walk(part, (&worksheet{xlsx: x, each: each}).visit) }
			sheets, used[part] = append(sheets, s), true
		}
	})
	return sheets, cmp.Or(failure, err)
}

func (x *xlsx) readStrings(part string) error {
	var all strings.Builder
	var one richText
	err := x.walk(part, func(token xml.Token) error {
		if end, ok := token.(xml.EndElement); ok && end.Name.Local == "si" {
			all.WriteString(one.take())
			x.ends = append(x.ends, int32(all.Len()))
		}
		if one.visit(token); all.Len()+len(one.text) > MaxTextBytes || len(x.ends) > 4*MaxCells { // an offset is far smaller than a cell
			return ErrTooLarge
		}
		return nil
	})
	x.text = all.String()
	return err
}

func (x *xlsx) sharedString(index string) (string, error) {
	i, err := strconv.Atoi(strings.TrimSpace(index))
	switch {
	case err != nil || i < 0 || i >= len(x.ends):
		return "", fmt.Errorf("there is no shared string %.20q", index)
	case i == 0:
		return x.text[:x.ends[0]], nil
	default:
		return x.text[x.ends[i-1]:x.ends[i]], nil
	}
}

func (x *xlsx) readStyles(part string) error {
	const mostStyles = 1 << 16
	list := ""
	return x.elements(part, func(e xml.StartElement) {
		switch name := e.Name.Local; {
		case name == "numFmts" || name == "cellXfs" || name == "cellStyleXfs" || name == "dxfs":
			list = name
		case name == "numFmt" && list == "numFmts" && len(x.custom) < mostStyles:
			x.define(count(e, "numFmtId"), attribute(e, "formatCode"))
		case name == "xf" && list == "cellXfs" && len(x.styles) < mostStyles:
			x.styles = append(x.styles, count(e, "numFmtId"))
		}
	})
}

// richText gathers the runs of a string or a cell, without their phonetic guides.
type richText struct {
	text             []byte
	inside, phonetic bool
}

func (r *richText) visit(token xml.Token) {
	switch t := token.(type) {
	case xml.StartElement:
		r.inside, r.phonetic = t.Name.Local == "t" || t.Name.Local == "v", r.phonetic || t.Name.Local == "rPh"
	case xml.EndElement:
		r.inside, r.phonetic = false, r.phonetic && t.Name.Local != "rPh"
	case xml.CharData:
		if r.inside && !r.phonetic {
			r.text = append(r.text, t...)
		}
	}
}

// escaped is how a workbook writes a character that XML cannot hold.
var escaped = regexp.MustCompile(`_x[[:xdigit:]]{4}_`)

func (r *richText) take() string {
	text := string(r.text)
	if r.text = r.text[:0]; !strings.Contains(text, "_x") {
		return text
	}
	return escaped.ReplaceAllStringFunc(text, func(code string) string {
		n, _ := strconv.ParseUint(code[2:6], 16, 16) // it is four hexadecimal digits
		return string(rune(n))
	})
}
