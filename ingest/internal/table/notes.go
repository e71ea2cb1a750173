package table

import (
	"regexp"
	"slices"
	"strings"

	"searchd/dictionaries"
	"searchd/ingest/internal/columns"
	"searchd/ingest/internal/draft"
	"searchd/internal/formats/workbook"
)

// This file reads what stands around a table's records: titles, notes and signatures, and the markings in them.

var (
	// stamp is a security class as it is printed on a document: alone, with ★ and a term, or in brackets after a title.
	stamp = regexp.MustCompile(`^(秘密|机密|绝密|内部)(?:级|资料.*|文件|使用)?$|(秘密|机密|绝密)★|[(\[【](秘密|机密|绝密|内部)(?:级|资料[^)\]】]*|文件|使用)?[)\]】]$`)
	// withheld is a title that says what all under it is.
	withheld = regexp.MustCompile(`不予?(?:开放|共享|公开)|(?:^|[^非不])(涉密)`)
	// labelled is a name and its value in a line of text.
	labelled    = regexp.MustCompile(`([^\s:：,，;；(（]+)\s*[:：]\s*([^\s,，;；)）]+)`)
	instruction = regexp.MustCompile(`[/或]|填|选择|指|时|不得|请|应|须|除|含|包括|条件`)
	explicit    = regexp.MustCompile(`^(秘密|机密|绝密|内部|敏感|不予共享|不予开放)$`)
)

// isExplicitMarking reports whether a value restricts whatever column it is in, as a code or a 否 does not.
func isExplicitMarking(value string) bool { return explicit.MatchString(dictionaries.Key(value)) }

// prefaceMarkings returns the markings in a row that stands above or below a table's records.
// An instruction that speaks of markings, like 涉密资源不得填报, is none.
func prefaceMarkings(row *tableRow) []*draft.Node {
	var found []*draft.Node
	add := func(name, value string) {
		if n := (&draft.Node{Name: name, Text: value, Line: row.Number}); columns.IsMarkingName(name) && n.Restricts() && !n.IsUnreadable() { // that is more likely a remark
			found = append(found, n)
		}
	}
	own := ownCells(row)
	for i, cell := range own {
		key := dictionaries.Key(cell)
		if parts := stamp.FindStringSubmatch(key); parts != nil && (parts[3] == "" || !instruction.MatchString(key)) {
			add("密级", parts[1]+parts[2]+parts[3])
		}
		// 涉密 is too uncertain a word here to erase for, and only hides.
		if withheld.MatchString(key) && !instruction.MatchString(key) && !strings.Contains(key, ":") && len(own) == 1 {
			add("开放范围", "不予开放")
		}
		for _, parts := range labelled.FindAllStringSubmatch(cell, -1) {
			if !instruction.MatchString(parts[2]) && !strings.Contains(parts[2], "、") {
				add(parts[1], parts[2])
			}
		}
		if i+1 < len(own) && isExplicitMarking(own[i+1]) {
			add(cell, own[i+1])
		}
	}
	return found
}

func textMarkings(text string) []*draft.Node {
	return prefaceMarkings(&tableRow{Row: workbook.Row{Cells: []string{strings.TrimSpace(text)}}})
}

var (
	// noteRow starts what people write under a table.
	noteRow = regexp.MustCompile(`^[#*※\x60]|^[-=_]+$|^(合计|总计|共计|小计|共\s*\d+\s*[条项个]|(?i:total)\b)|` +
		`^(注|备注|\p{Han}{0,4}(说明|注意|注意事项|填[表报]\p{Han}{1,2}|制表人?|审核人?|[经承]办人|负责人|联系人|电话|盖章|签字)|数据来源|导出时间|密级|notes?|source)` +
		`\s*\d*\s*([(（][^)）]*[)）])?\s*([:：]|$)`)
	// exampleRow starts what a template has under its header, and sectionRow the heading of some rows.
	exampleRow = regexp.MustCompile(`^(合计|总计|小计|(?i:total)|示例|样例|例|填[写表报](说明|示例))\s*[:：]?$`)
	sectionRow = regexp.MustCompile(`^([一二三四五六七八九十]+、|[(（][一二三四五六七八九十]+[)）])`)
)

// isNote tells a remark, a signature, a total or a section's heading from a record.
func (t *table) isNote(row *tableRow, own []string) bool {
	first := slices.Index(row.Cells, own[0])
	switch {
	case len(t.header.headings) == 1:
		return noteRow.MatchString(own[0])
	case first > t.header.anchor:
		return false // a further item of the resource above
	case row.MergingOf(first+1) == workbook.FromLeft && len(own) == 1:
		return t.header.anchor == first || row.MergingOf(t.header.anchor) == workbook.FromLeft || noteRow.MatchString(own[0])
	case exampleRow.MatchString(own[0]), len(own) == 1 && (t.inNotes || sectionRow.MatchString(own[0])):
		return true
	default:
		labels := !slices.ContainsFunc(own, func(cell string) bool { return !labelled.MatchString(cell) && !noteRow.MatchString(cell) })
		return noteRow.MatchString(own[0]) && (labels || isLabel(own[0]))
	}
}

// isHelp reports whether a row says how to fill in each column, as templates have one under their header.
func (t *table) isHelp(row *tableRow, own []string) bool {
	helps := slices.DeleteFunc(slices.Clone(own), func(cell string) bool { return !columns.Is("instruction", cell) })
	return len(helps) > 1 && slices.Contains(helps, cellAt(row, t.header.anchor))
}
