package columns

import (
	_ "embed" // for identity.tsv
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

// Column says how a column's values are read.
type Column struct {
	Field *fieldpath.Field // nil for one that is kept as an extension
	// Scheme is set for a column of categories: their scheme, or topicColumn.
	Scheme string
	// Rank orders the columns of a row. Of two for one field, the lower wins.
	Rank int
	By   string

	vague bool
	// identity is how the column is read for the record's id.
	identity struct {
		field *fieldpath.Field
		rank  int
		by    string
		vague bool
	}
}

// ForIdentity returns the column as it is read for the record's id, which neither a new name nor a column's values change.
func (c Column) ForIdentity() Column {
	return Column{Field: c.identity.field, Rank: c.identity.rank, By: c.identity.by, vague: c.identity.vague}
}

func (c Column) identifiedAs(other Column) Column {
	if other.Fills("title", "id", "resource_id", "metadata_id", "providers", "providers.name", "links", "links.url") {
		c.identity.field, c.identity.rank, c.identity.by, c.identity.vague = other.Field, other.Rank, other.By, other.vague
	}
	return c
}

// ReadAs returns the column of a listed name, for the values of this one.
func (c Column) ReadAs(name string) Column {
	read := Known().Find(nil, name)
	read.By, read.identity = ByValues, c.identity
	return read
}

// Unread returns the column as one that is kept as an extension.
func (c Column) Unread() Column { return Column{identity: c.identity} }

// How a column's field was found.
const (
	ByName    = "name"
	ByPattern = "pattern"
	byPinyin  = "pinyin"
	ByMapping = "mapping"
	ByValues  = "values"
)

const (
	// TopicColumn is the scheme of a column that may hold classes of GB/T 21063.4.
	TopicColumn = "topics"
	// extensionColumn stands, where a field would, for keeping a column as an extension.
	extensionColumn = "extensions"
	lastRank        = 1 << 20
	anyText         = "…"
)

// parseColumn reads a field as columns.tsv and a mapping file write it.
func parseColumn(target string) (c Column, ok bool) {
	path, scheme, hasScheme := strings.Cut(target, ":")
	if target == TopicColumn {
		path, scheme = "categories", TopicColumn
	}
	c = Column{Field: fieldpath.Find(path), Scheme: scheme}
	return c, target == extensionColumn || (c.Field != nil && (!hasScheme || (path == "categories" && scheme != "")))
}

// Target is the reverse of parseColumn.
func (c Column) Target() string {
	switch {
	case c.Field == nil:
		return extensionColumn
	case c.Scheme == ItemExtension:
		return "items." + extensionColumn
	case c.Scheme == TopicColumn:
		return TopicColumn
	case c.Scheme != "":
		return c.Field.Path + ":" + c.Scheme
	default:
		return c.Field.Path
	}
}

// Fills reports whether the column is read into one of some fields.
func (c Column) Fills(paths ...string) bool {
	return c.Field != nil && slices.Contains(paths, c.Field.Path)
}

// IsOfItem reports whether the column describes an item rather than its resource.
func (c Column) IsOfItem() bool { return c.Field != nil && strings.HasPrefix(c.Field.Path, "items") }

// isPrivate reports whether the public sees nothing of the column.
func (c Column) isPrivate() bool {
	return c.Fills("providers.contact", "providers.phones", "providers.faxes", "providers.emails", "services.url")
}

// IsVague reports whether the column's name, like 单位 or name, could mean something else.
func (c Column) IsVague() bool {
	return c.By == ByName && c.vague
}

// Names is dictionaries/columns.tsv, ready for use.
type Names struct {
	names    map[string]Column // by key
	patterns []columnPattern   // the longest first
	spelled  func() map[string]Column
}

type columnPattern struct {
	parts []string // around each stretch of any text
	Column
}

// Known returns the built-in names.
var Known = sync.OnceValue(func() *Names { return newNames(dictionaries.Table("columns")) })

//go:embed identity.tsv
var identityList string

// identifying returns the names that ids are worked out by.
var identifying = sync.OnceValue(func() *Names { return newNames(dictionaries.Rows(identityList)) })

func newNames(rows [][]string) *Names {
	table, rank := &Names{names: map[string]Column{}}, 0
	patterned := map[*fieldpath.Field]bool{} // a name that is listed after a pattern is a vague one
	add := func(name string, c Column) {
		rank += 2 // with room for its Chinese form before it
		c.Rank, c.By = rank, ByName
		if parts := strings.Split(name, anyText); len(parts) > 1 {
			for i, part := range parts {
				parts[i] = dictionaries.NameKey(part)
			}
			c.By, patterned[c.Field] = ByPattern, true
			table.patterns = append(table.patterns, columnPattern{parts, c})
		} else if _, taken := table.names[dictionaries.NameKey(name)]; !taken {
			c.vague = patterned[c.Field]
			table.names[dictionaries.NameKey(name)] = c
		}
	}
	for _, row := range rows {
		c, ok := parseColumn(row[0])
		if !ok {
			panic(fmt.Sprintf("columns.tsv: the record has no field %q", row[0]))
		}
		if c.Scheme == "" {
			add(row[0], c)
		}
		for name := range strings.FieldsSeq(row[1]) {
			add(name, c)
		}
	}
	for _, path := range fieldpath.Paths() {
		add(path, Column{Field: fieldpath.Find(path)})
	}
	slices.SortStableFunc(table.patterns, func(a, b columnPattern) int { return b.length() - a.length() })
	table.spelled = sync.OnceValue(table.spell)
	return table
}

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
// names, as databases name them. A spelling that two fields share names neither.
func (t *Names) spell() map[string]Column {
	const fewestInitials = 3
	spelled := map[string]Column{}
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
				if c.By = byPinyin; !taken || (other.Target() == c.Target() && c.Rank < other.Rank) {
					spelled[spelling] = c
				} else if other.Target() != c.Target() {
					spelled[spelling] = Column{}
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

// Find returns the column of a listed name, in a row or in an object that stands for an entity.
func (t *Names) Find(entity *fieldpath.Field, name string) Column {
	key := dictionaries.NameKey(name)
	if entity != nil {
		if own := t.names[dictionaries.NameKey(entity.Path)+"."+key]; own.Field != nil {
			return own
		}
	}
	return t.names[key].Within(entity)
}

// Within returns what a column means inside an entity.
func (c Column) Within(entity *fieldpath.Field) Column {
	switch {
	case entity == nil:
	case c.Field == nil || c.Scheme != "":
		return Column{}
	case c.Field.Path == "title":
		c.Field = entity.Key
	case c.Field.Path == "formats" && entity.Path == "items":
		c.Field = fieldpath.Find("items.data_format")
	case !c.Field.Within(entity):
		// 共享类型 inside an item is the item's own.
		c.Field = fieldpath.Find(entity.Path + "." + c.Field.Path)
	}
	return c
}

// undoingNote makes another thing of the name before it, as in 提供单位（联系人及电话） and 信息项名称（英文）.
var undoingNote = regexp.MustCompile(`^[(\[【](含|及|和)?(联系|电话|手机|邮箱|英文)`)

// guess is find that also knows patterns and pinyin.
func (t *Names) guess(entity *fieldpath.Field, name string) Column {
	const longestName = 120 // bytes
	key := dictionaries.NameKey(name)
	if note := strings.TrimPrefix(dictionaries.Key(name), key); undoingNote.MatchString(note) && !t.names[key].isPrivate() && !IsMarkingName(name) {
		return Column{}
	}
	if c := t.Find(entity, name); c.By != "" || t.names[key].By != "" || len(key) > longestName {
		return c
	}
	var found Column
	excluded := false
	for _, p := range t.patterns {
		if p.matches(key) {
			excluded = excluded || p.Field == nil
			if found.Field == nil {
				found = p.Column
			}
		}
	}
	short := strings.TrimSuffix(strings.TrimSuffix(key, "名称"), "name")
	switch {
	case found.Field == nil && short != key && short != "" && !t.guess(entity, short).Fills("title", "id"):
		if found = t.guess(entity, short); found.Field != nil {
			found.By = ByPattern
		}
		return found
	case excluded && !found.isPrivate():
		return Column{}
	case found.Field == nil && len(key) == utf8.RuneCountInString(key):
		found = t.spelled()[key]
	case found.Fills("title") && entity != nil:
		return Column{}
	}
	return found.Within(entity)
}

// ItemExtension is the scheme of a column that is kept as an extension of each row's item.
const ItemExtension = "extensions"

// Yields reports whether a column gives way to another of its field.
func (c Column) Yields() bool {
	return c.Fills("providers.name", "links.url", "formats", "keywords") && (c.By == ByPattern || c.By == byPinyin || c.IsVague())
}

var (
	// languageEnding is the end of a name like title_zh or 名称（英文）.
	languageEnding = regexp.MustCompile(`^(.+?)(?:[_.@ -]([A-Za-z]{2,3}(?:[_-][A-Za-z]{2,4})?)|(Zh|Cn|CN|En|EN)|[_-]translated)$`)
	// vocabularyPrefix is the start of a name like dct:title, or of its whole address.
	vocabularyPrefix = regexp.MustCompile(`^(?:https?://.*[/#]|[a-z][a-z0-9]{1,9}:)(\w+)$`)
)

// PlainName returns a name without the prefix of its vocabulary.
func PlainName(name string) string {
	if !strings.Contains(name, ":") {
		return name
	}
	return vocabularyPrefix.ReplaceAllString(name, "$1")
}

// recognise is guess that also sees through a prefix, a language, and a heading of two parts.
func (t *Names) recognise(entity *fieldpath.Field, name string) Column {
	name = PlainName(name)
	if first, _, parted := strings.Cut(strings.ReplaceAll(name, "／", "/"), "/"); parted {
		if c := t.Find(entity, first); c.Field != nil && c.Field.IsMarking() {
			return c
		}
	}
	c := t.guess(entity, name)
	parts := languageEnding.FindStringSubmatch(name)
	if c.Field != nil || parts == nil {
		return c
	}
	switch language, plain := parts[2]+parts[3], t.guess(entity, parts[1]); {
	case plain.Field == nil:
	case language == "" || Is("chinese", language):
		plain.Rank-- // before the name without a language
		return plain
	case Is("foreign", language) && plain.Fills("title", "abstract"):
		plain.Rank, plain.vague = plain.Rank+lastRank, true // after all others
		return plain
	}
	return c
}

// Unidentifying returns the column as one that has no part in the record's id.
func (c Column) Unidentifying() Column {
	c.identity = Column{}.identity
	return c
}
