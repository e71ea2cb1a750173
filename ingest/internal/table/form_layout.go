package table

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"searchd/dictionaries"
	"searchd/ingest/internal/columns"
	"searchd/internal/formats/workbook"
)

// A form describes one resource: labels run down its side, each with its value beside it.

// formLayout says where the labels and values of a sheet's forms are.
type formLayout struct {
	// column is that of the labels, and title the key of the label that names the resource.
	column int
	title  string
	// values is the column of the values if a heading names it, or else 0. Help has those that are headed as help.
	values int
	help   []int
	// heading is the row of those headings, if there is one.
	heading []string
	// isHelp is true if it explains the labels, and has no column for their values.
	isHelp bool
}

// inlineLabel is a label and its value in one cell.
var inlineLabel = regexp.MustCompile(`(?s)^([^:：\n,，。]{1,20})[:：]\s*(.*)$`)

// numbering is what a label may be numbered with.
var numbering = regexp.MustCompile(`^(\d+(\.\d+)*[.、．\s]+|[(（]\d+[)）]|[一二三四五六七八九十]+、)`)

// labelIn returns the label that a cell is or starts with, and the value after it.
func labelIn(cell string) (label, value string) {
	if parts := inlineLabel.FindStringSubmatch(cell); parts != nil && !strings.HasPrefix(parts[2], "//") && columns.PlainName(cell) == cell {
		cell, value = parts[1], parts[2]
	}
	return numbering.ReplaceAllString(cell, ""), value
}

// labelled returns the column that a cell names as a label. Sure is false for one that is only like a known name.
func (r headerFinder) labelled(cell string) (c columns.Column, sure bool) {
	const longestLabel = 24 // characters, without its note
	label, _ := labelIn(cell)
	if utf8.RuneCountInString(dictionaries.NameKey(label)) > longestLabel || label == "" {
		return c, false
	}
	c = r.Find(nil, label)
	return c, (c.Field != nil && r.IsListed(label)) || (c.Field != nil && c.Field.IsMarking()) || columns.IsMarkingName(label)
}

func (r headerFinder) isSureLabel(cell string) bool {
	_, sure := r.labelled(cell)
	return sure
}

// beside returns the column after a cell and all that is merged into it.
func beside(row *tableRow, column int) int {
	for column++; row.MergingOf(column)&workbook.FromLeft != 0; {
		column++
	}
	return column
}

// nextCell returns the first column from one on that starts a cell with text, or -1.
func nextCell(row *tableRow, from int) int {
	for i := from; i < len(row.Cells); i++ {
		if row.Cells[i] != "" && row.MergingOf(i)&workbook.FromLeft == 0 {
			return i
		}
	}
	return -1
}

// findForm returns the layout of a form among a sheet's first rows, or nil if they are none. If it
// is said to be one, a label for the title is enough.
func (r headerFinder) findForm(rows []*tableRow, said bool) *formLayout {
	var best *formLayout
	bestRank, amongItems := 0, false
	for i, row := range rows[:min(len(rows), headerWithin)] {
		if best != nil && r.itemColumn(row) >= 0 {
			break
		}
		for column := nextCell(row, 0); column >= 0; column = nextCell(row, column+1) {
			c, _ := r.labelled(row.Cells[column])
			if !c.Fills("title") || amongItems || (best != nil && c.Rank >= bestRank) || isFormHeading(row) {
				continue
			}
			if said || r.startsForm(rows, i, column) {
				label, _ := labelIn(row.Cells[column])
				best, bestRank = &formLayout{column: r.labelColumn(rows, i, column), title: dictionaries.Key(label)}, c.Rank
				best.readHeading(rows[:i])
			} else if r.startsTable(row) && (best == nil || !c.IsVague()) && len(ownCells(row)) > 1 {
				return nil // what stood above was the preface of a list
			}
		}
		amongItems = amongItems || (r.itemColumn(row) >= 0 && !isFormHeading(row))
	}
	return best
}

// labelColumn returns the first column that labels run down, if the title's is the second in its row.
func (r headerFinder) labelColumn(rows []*tableRow, at, title int) int {
	for column := nextCell(rows[at], 0); column >= 0 && column+1 < title; column = nextCell(rows[at], column+1) {
		if fields, _ := r.labelsAround(rows, at, column); fields > 1 && r.isSureLabel(rows[at].Cells[column]) {
			return column
		}
	}
	return title
}

// isFormHeading reports whether a row heads the columns of a form, like 项目, 内容, 说明.
func isFormHeading(row *tableRow) bool {
	own := ownCells(row)
	isAny := func(kind string) bool {
		return slices.ContainsFunc(own, func(cell string) bool { return columns.Is(kind, cell) })
	}
	return len(own) > 1 && isAny("form-label") && isAny("form-value")
}

// readHeading finds the columns of values and of help by the headings above the labels.
func (l *formLayout) readHeading(above []*tableRow) {
	for _, row := range above {
		if !columns.Is("form-label", cellAt(row, l.column)) || row.MergingOf(l.column+1)&workbook.FromLeft != 0 && len(ownCells(row)) == 1 {
			continue
		}
		values, help, others := 0, []int(nil), 0
		for i := nextCell(row, l.column+1); i >= 0; i = nextCell(row, i+1) {
			switch {
			case columns.Is("form-value", row.Cells[i]) && values == 0:
				values = i
			case columns.Is("form-help", row.Cells[i]):
				help = append(help, i)
			default:
				others++
			}
		}
		if values > 0 || help != nil {
			l.values, l.help, l.heading, l.isHelp = values, help, ownCells(row), values == 0 && others == 0
		}
	}
}

// labelsAround counts the fields that a column names in the rows near one, and those of them that it names for sure.
func (r headerFinder) labelsAround(rows []*tableRow, at, column int) (fields, sure int) {
	const above, below = 6, 8
	named := map[string]bool{}
	for i := max(0, at-above); i < min(len(rows), at+below+1); i++ {
		if i > at && r.itemColumn(rows[i]) >= 0 {
			break
		}
		c, isSure := r.labelled(cellAt(rows[i], column))
		if name := c.Target() + strconv.FormatBool(isSure && c.Field == nil); i != at && (c.Field != nil || isSure) && !c.Fills("title") && !named[name] {
			if named[name], fields = true, fields+1; isSure {
				sure++
			}
		}
	}
	return fields, sure
}

// startsForm reports whether a cell that names a title is a label with its value beside it, and no heading with values under it.
func (r headerFinder) startsForm(rows []*tableRow, at, column int) bool {
	row := rows[at]
	c, _ := r.labelled(row.Cells[column])
	_, value := labelIn(row.Cells[column])
	if value = cmp.Or(value, cellAt(row, beside(row, column))); r.itemColumn(row) >= 0 || slices.ContainsFunc(ownCells(row), isDataType) && c.IsVague() {
		return false
	}
	if next, sure := r.labelled(value); sure && !next.Fills("title") && !next.IsVague() {
		return false
	}
	// Under a heading stands a title, which is no label.
	under, sureUnder := r.labelsAround(rows[at:], 0, column)
	if r.startsTable(row) && (at+1 == len(rows) || !r.isSureLabel(cellAt(rows[at+1], column))) && sureUnder < 2 {
		return false
	}
	fields, sure := r.labelsAround(rows, at, column)
	// A second label stands after the value.
	second := nextCell(row, beside(row, beside(row, column)))
	hasSecond := value != "" && second > 0 && r.isSureLabel(row.Cells[second]) && !r.startsTable(row) && cellAt(row, beside(row, second)) != "" &&
		!r.isSureLabel(cellAt(row, beside(row, second)))
	if hasSecond && sure > 0 {
		fields++
	}
	hasItems := slices.ContainsFunc(rows[at+1:min(len(rows), at+headerWithin)], func(row *tableRow) bool {
		_, title := r.headerFit(row)
		name := r.itemColumn(row)
		return name >= 0 && (title < 0 || title == name)
	})
	isAlone := len(ownCells(row)) <= 2 || sure > 0 || (hasSecond && len(ownCells(row)) == 4 && c.IsVague()) || strings.ContainsAny(row.Cells[column], ":：")
	return (fields > 1 && sure > 0 && (under > 0 || (hasSecond && len(ownCells(row)) == 4) || at+1 == len(rows) || hasItems || !isHeadingOf(rows, at, column))) ||
		(sure > 0 && !c.IsVague() && len(rows) <= 4) || (hasItems && value != "" && isAlone)
}

// isHeadingOf reports whether the rows below one are as wide as it, and wider than a label with its value.
func isHeadingOf(rows []*tableRow, at, column int) bool {
	return len(ownCells(rows[at])) > 2 && len(ownCells(rows[at+1])) > 2 && cellAt(rows[at+1], column) != ""
}
