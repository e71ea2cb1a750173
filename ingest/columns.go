package ingest

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/mozillazg/go-pinyin"

	"searchd/dictionaries"
	"searchd/internal/metadata/fieldpath"
)

// column says how a column's values are read.
type column struct {
	place *fieldpath.Field // nil for one that is kept as an extension
	// scheme is set for a column of categories: their scheme, or topicColumn.
	scheme string
	// rank orders the columns of a row. Of two for one place, the lower wins.
	rank int
	by   string
}

// How a column's place was found.
const (
	byName    = "name"
	byPattern = "pattern"
	byPinyin  = "pinyin"
	byMapping = "mapping"
)

const (
	// topicColumn is the scheme of a column that may hold classes of GB/T 21063.4.
	topicColumn = "topics"
	// extensionColumn stands, where a place would, for keeping a column as an extension.
	extensionColumn = "extensions"
	anyText         = "…"
)

// parseColumn reads a place as columns.tsv and a mapping file write it.
func parseColumn(target string) (c column, ok bool) {
	path, scheme, hasScheme := strings.Cut(target, ":")
	if target == topicColumn {
		path, scheme = "categories", topicColumn
	}
	c = column{place: fieldpath.Find(path), scheme: scheme}
	return c, target == extensionColumn || (c.place != nil && (!hasScheme || (path == "categories" && scheme != "")))
}

// target is the reverse of parseColumn.
func (c column) target() string {
	switch {
	case c.place == nil:
		return extensionColumn
	case c.scheme == itemExtension:
		return "items." + extensionColumn
	case c.scheme == topicColumn:
		return topicColumn
	case c.scheme != "":
		return c.place.Path + ":" + c.scheme
	default:
		return c.place.Path
	}
}

func (c column) fills(paths ...string) bool {
	return c.place != nil && slices.Contains(paths, c.place.Path)
}

func (c column) isOfItem() bool { return c.place != nil && strings.HasPrefix(c.place.Path, "items") }

// isPrivate reports whether the public sees nothing of the column.
func (c column) isPrivate() bool {
	return c.fills("providers.contact", "providers.phones", "providers.faxes", "providers.emails", "services.url")
}

// isVague reports whether the column's name, like 单位 or name, could mean something else.
func (c column) isVague() bool {
	return c.by == byName && c.rank > columns().firstPattern[c.place]
}

// columnTable is dictionaries/columns.tsv, ready for use.
type columnTable struct {
	names    map[string]column // by key
	patterns []columnPattern   // the longest first
	// firstPattern has the rank of each place's first pattern. A name that is listed after that is a vague one.
	firstPattern map[*fieldpath.Field]int
	spelled      func() map[string]column
}

type columnPattern struct {
	parts []string // around each stretch of any text
	column
}

var columns = sync.OnceValue(func() *columnTable {
	table, rank := &columnTable{names: map[string]column{}, firstPattern: map[*fieldpath.Field]int{}}, 0
	add := func(name string, c column) {
		rank++
		c.rank, c.by = rank, byName
		if parts := strings.Split(name, anyText); len(parts) > 1 {
			for i, part := range parts {
				parts[i] = dictionaries.NameKey(part)
			}
			c.by, table.firstPattern[c.place] = byPattern, cmp.Or(table.firstPattern[c.place], rank)
			table.patterns = append(table.patterns, columnPattern{parts, c})
		} else if _, taken := table.names[dictionaries.NameKey(name)]; !taken {
			table.names[dictionaries.NameKey(name)] = c
		}
	}
	for _, row := range dictionaries.Table("columns") {
		c, ok := parseColumn(row[0])
		if !ok {
			panic(fmt.Sprintf("columns.tsv: the record has no place %q", row[0]))
		}
		if c.scheme == "" {
			add(row[0], c)
		}
		for name := range strings.FieldsSeq(row[1]) {
			add(name, c)
		}
	}
	for _, path := range fieldpath.Paths() {
		add(path, column{place: fieldpath.Find(path)})
	}
	slices.SortStableFunc(table.patterns, func(a, b columnPattern) int { return b.length() - a.length() })
	table.spelled = sync.OnceValue(table.spell)
	return table
})

func (p columnPattern) length() int { return len(strings.Join(p.parts, "")) }

func (p columnPattern) matches(key string) bool {
	key, fits := strings.CutPrefix(key, p.parts[0])
	for _, part := range p.parts[1 : len(p.parts)-1] {
		var found bool
		_, key, found = strings.Cut(key, part)
		fits = fits && found
	}
	return fits && strings.HasSuffix(key, p.parts[len(p.parts)-1])
}

// spell returns the columns by the pinyin and by the initials of their Chinese
// names, as databases name them. A spelling that two places share names neither.
func (t *columnTable) spell() map[string]column {
	const fewestInitials = 3
	spelled := map[string]column{}
	for name, c := range t.names {
		readings := pinyin.Pinyin(name, pinyin.Args{Heteronym: true, Fallback: func(rune, pinyin.Args) []string { return nil }})
		if len(readings) != utf8.RuneCountInString(name) {
			continue
		}
		for _, initials := range []bool{false, true} {
			if initials && len(readings) < fewestInitials {
				continue
			}
			for _, spelling := range spellings(readings, initials) {
				other, taken := spelled[spelling]
				if c.by = byPinyin; !taken || (other.target() == c.target() && c.rank < other.rank) {
					spelled[spelling] = c
				} else if other.target() != c.target() {
					spelled[spelling] = column{}
				}
			}
		}
	}
	return spelled
}

// spellings joins the readings of a name's characters in each way, of which a character gives up to two.
func spellings(readings [][]string, initials bool) []string {
	all := []string{""}
	for _, own := range readings {
		var longer []string
		for _, reading := range own[:min(len(own), 2)] {
			if initials {
				reading = reading[:1]
			}
			for _, start := range all {
				longer = append(longer, start+reading)
			}
		}
		all = slices.Compact(slices.Sorted(slices.Values(longer)))
	}
	return all
}

// find returns the column of a listed name, in a row or in an object that stands for an entity.
func (t *columnTable) find(entity *fieldpath.Field, name string) column {
	key := dictionaries.NameKey(name)
	if entity != nil {
		if own := t.names[dictionaries.NameKey(entity.Path)+"."+key]; own.place != nil {
			return own
		}
	}
	return t.names[key].within(entity)
}

// within returns what a column means inside an entity.
func (c column) within(entity *fieldpath.Field) column {
	switch {
	case entity == nil:
	case c.place == nil || c.scheme != "":
		return column{}
	case c.place.Path == "title":
		c.place = entity.Key
	case c.place.Path == "formats" && entity.Path == "items":
		c.place = fieldpath.Find("items.data_format")
	case !c.place.Within(entity):
		// 共享类型 inside an item is the item's own.
		c.place = fieldpath.Find(entity.Path + "." + c.place.Path)
	}
	return c
}

// undoingNote makes another thing of the name before it, as in 提供单位（联系人及电话） and 信息项名称（英文）.
var undoingNote = regexp.MustCompile(`^[(\[【](含|及|和)?(联系|电话|手机|邮箱|英文)`)

// guess is find that also knows patterns and pinyin.
func (t *columnTable) guess(entity *fieldpath.Field, name string) column {
	const longestName = 120 // bytes
	key := dictionaries.NameKey(name)
	if note := strings.TrimPrefix(dictionaries.Key(name), key); undoingNote.MatchString(note) && !t.names[key].isPrivate() && !isMarkingName(name) {
		return column{}
	}
	if c := t.find(entity, name); c.by != "" || t.names[key].by != "" || len(key) > longestName {
		return c
	}
	var found column
	excluded := false
	for _, p := range t.patterns {
		if p.matches(key) {
			excluded = excluded || p.place == nil
			if found.place == nil {
				found = p.column
			}
		}
	}
	short := strings.TrimSuffix(strings.TrimSuffix(key, "名称"), "name")
	switch {
	case found.place == nil && short != key && short != "" && !t.guess(entity, short).fills("title", "id"):
		if found = t.guess(entity, short); found.place != nil {
			found.by = byPattern
		}
		return found
	case excluded && !found.isPrivate():
		return column{}
	case found.place == nil && len(key) == utf8.RuneCountInString(key):
		found = t.spelled()[key]
	case found.fills("title") && entity != nil:
		return column{}
	}
	return found.within(entity)
}
