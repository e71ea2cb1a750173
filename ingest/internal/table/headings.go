package table

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/ingest/internal/columns"
	"searchd/internal/formats/workbook"
	"searchd/internal/metadata/fieldpath"
)

// heading is one column of a table.
type heading struct {
	// name is the lowest of its headings, and path is all of them.
	name, path string
	// group is the heading above it if that names a marking, or "".
	group string
	// tick is true if the heading is a value of its group, which a mark in the column chooses.
	tick bool
	// key is true if its values may tie an item to its resource.
	key bool
	columns.Column
}

func (r headerFinder) headings(rows []*tableRow) []heading {
	width := 0
	for _, row := range rows {
		width = max(width, len(row.Cells))
	}
	bottom, headings := rows[len(rows)-1], make([]heading, width)
	groups := make([]string, len(rows)) // the heading in each row that reaches this far
	for i := range headings {
		var path []string
		for level, row := range rows {
			cell := cellAt(row, i)
			// Where no cell is merged, as in CSV, a group's heading stands over its first column only.
			if cell == "" && row != bottom && row.Merged == nil && cellAt(bottom, i) != "" {
				cell = groups[level]
			}
			if groups[level] = cell; cellAt(bottom, i) == "" {
				groups[level] = ""
			}
			if cell != "" && (path == nil || path[len(path)-1] != cell) {
				path = append(path, cell)
			}
		}
		headings[i] = r.heading(path, i)
	}
	for i := range headings {
		if h := &headings[i]; i < len(bottom.Cells) && r.isItemsOwnName(bottom.Cells, i, h.Column) {
			h.Column = h.ReadAs("items.name")
		}
	}
	markRepeatsAsItems(headings)
	return headings
}

func (r headerFinder) heading(path []string, index int) heading {
	if path == nil {
		path = []string{"#" + workbook.ColumnName(index)}
	}
	for i, name := range path {
		path[i] = lineBreaks.ReplaceAllString(name, "")
	}
	h := heading{name: path[len(path)-1], path: strings.Join(path, "/")}
	h.Column = r.Find(nil, h.name)
	if mapped, found := r.Mapping.At(index); found {
		h.Column = mapped
	}
	if len(path) == 1 && h.By == "" && isExplicitMarking(h.name) {
		h.group, h.tick = "标识", true // a column headed 不予开放
	}
	if mapped, found := r.Mapping.Find(h.path); found || h.By == columns.ByMapping || len(path) == 1 {
		h.Column = cmp.Or(mapped, h.Column)
		return h
	}
	group := path[len(path)-2]
	above := r.Find(nil, group)
	entity := above.Field
	if entity != nil && !entity.IsEntity() {
		entity = entity.Entity
	}
	joined := columns.Listed(dictionaries.NameKey(group) + dictionaries.NameKey(h.name))
	switch {
	case columns.IsMarkingName(group) && isMarkingValue(h.name):
		h.group, h.Column, h.tick = group, above, true
	case above.IsOfItem():
		// All under 信息项 is the item's, whether or not it has a field there.
		if h.Column = r.Find(fieldpath.Find("items"), h.name); h.Field == nil {
			h.Column = itemExtension()
		}
	case joined.Field != nil:
		h.Column = joined
	case entity != nil && above.Scheme == "" && r.Find(entity, h.name).Field != nil:
		h.Column = r.Find(entity, h.name)
	case h.Field == nil && columns.IsMarkingName(group):
		h.group = group
	case h.Field == nil && above.Field != nil && len(path) == 2 && isPlainName(h.name):
		h.Column = above // the lower row has the same column in another language
	}
	return h
}

func isMarkingValue(name string) bool {
	return !isPlainName(name) && cmp.Or(dictionaries.Value("sharing", name), dictionaries.Value("opening", name), dictionaries.Value("security", name)) != ""
}

var lineBreaks = regexp.MustCompile(`\s*[\r\n]\s*`)

func isPlainName(name string) bool { return len(name) == len([]rune(name)) }

// itemWords are the names that mean the item's own where they follow its name.
var itemWords = regexp.MustCompile(`^(描述|编号|标识符|id|desc|description)$`)

// markRepeatsAsItems gives an item the columns after its name that repeat the resource's, as a second 共享类型 does.
func markRepeatsAsItems(headings []heading) {
	at := slices.IndexFunc(headings, func(h heading) bool { return h.Fills("items.name") })
	for i := at + 1; at >= 0 && i < len(headings); i++ {
		h := &headings[i]
		if h.Field == nil || h.By == columns.ByMapping || h.IsOfItem() || h.Fills("title") {
			continue
		}
		if itemWords.MatchString(dictionaries.NameKey(h.name)) {
			h.Column = itemExtension()
			continue
		}
		repeats := slices.ContainsFunc(headings[:at], func(other heading) bool { return other.Field == h.Field })
		if own := h.Within(fieldpath.Find("items")); repeats && own.Field != nil {
			h.Column = own
		}
	}
}

// itemExtension is a column that is kept as an extension of each row's item.
func itemExtension() columns.Column {
	return columns.Column{Field: fieldpath.Find("items"), By: columns.ByName, Scheme: columns.ItemExtension}
}

// giveToItem makes a column the item's own, whether or not the item has a field for it.
func (r headerFinder) giveToItem(h *heading) {
	items := fieldpath.Find("items")
	switch own := cmp.Or(h.Within(items).Field, r.Find(items, h.name).Field); {
	case h.IsOfItem(), h.By == columns.ByMapping && h.Field != nil:
	case own == nil || own.Path == "items.name" || h.By == columns.ByMapping:
		h.Column = itemExtension()
	default:
		h.Column = columns.Column{Field: own, Rank: h.Rank, By: cmp.Or(h.By, columns.ByName)}
	}
}

func (h *header) has(paths ...string) bool {
	return slices.ContainsFunc(h.headings, func(h heading) bool { return h.Fills(paths...) && h.Scheme != columns.ItemExtension })
}

// hasSure is has for columns whose names can mean nothing else.
func (h *header) hasSure(paths ...string) bool {
	return slices.ContainsFunc(h.headings, func(h heading) bool {
		return h.Fills(paths...) && !h.IsVague() && !itemWords.MatchString(dictionaries.NameKey(h.name))
	})
}

// isMarking reports whether the column's values can hide a record or an item.
func (h *heading) isMarking() bool {
	return h.group != "" || (h.Field != nil && h.Field.IsMarking()) || h.Fills("items.sensitivity") ||
		columns.Restriction(catalog.Extension{Name: h.name, Value: workbook.NoResult}) > 0
}

// takesTicks reports whether a value may be given as boxes, of which one is ticked.
func (h *heading) takesTicks() bool {
	return !h.Fills("title", "abstract", "providers.name", "links.url", "id", "resource_id", "metadata_id")
}
