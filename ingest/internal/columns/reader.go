package columns

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"searchd/dictionaries"
	"searchd/internal/formats/workbook"
	"searchd/internal/metadata/fieldpath"
)

// Table says how the columns of one file or sheet were read.
type Table struct {
	File  string `json:"file"`
	Sheet string `json:"sheet,omitempty"`
	// Kind is what it was taken for: "list", "form", "items", "dictionary", "tally" or "nothing".
	Kind string `json:"kind"`
	// Columns has the labels too, of a form.
	Columns []Account `json:"columns"`
}

// Account says how one column was read.
type Account struct {
	// Name is the heading, with "/" after each heading above it.
	Name string `json:"name"`
	// Place is where its values go, as Options.Columns names fields.
	Place string `json:"place"`
	// By says how the field was found: by "name", "pattern", "pinyin", "values" or "mapping". It is "" if none was.
	By string `json:"by,omitempty"`
	// Values counts the values, and Unplaced those that were kept as extensions instead.
	Values   int `json:"values"`
	Unplaced int `json:"unplaced"`
	// Samples are the first few distinct values. None is from a record marked 秘密 or above.
	Samples []string `json:"samples"`
}

// Mapping is Options.Columns, by the key of each name.
type Mapping map[string]Column

// ParseMapping reads the targets of columns, by their names.
func ParseMapping(targets map[string]string) (Mapping, error) {
	mapping := Mapping{}
	for _, name := range slices.Sorted(maps.Keys(targets)) {
		c, ok := parseColumn(targets[name])
		if !ok {
			return nil, fmt.Errorf("the column %q is mapped to %q, which is no field; use one like title, providers.name, topics, categories:SCHEME or extensions",
				name, targets[name])
		}
		c.By = ByMapping
		mapping[dictionaries.Key(name)] = c.identifiedAs(c)
	}
	return mapping, nil
}

// Find takes a heading with or without its note in brackets.
func (m Mapping) Find(name string) (Column, bool) {
	if len(m) == 0 {
		return Column{}, false
	}
	c := cmp.Or(m[dictionaries.Key(name)], m[dictionaries.NameKey(name)])
	return c, c.By != ""
}

// Reader finds the columns of one file or sheet, and keeps account of them.
type Reader struct {
	Mapping Mapping
	found   map[columnKey]Column
	Table   Table
	indexes map[string]int // in the table, by name; nil if no account is asked for
}

type columnKey struct {
	entity *fieldpath.Field
	name   string
}

// mostColumns bounds the account of JSON, whose every row may have other names.
const mostColumns = 2000

// Find returns the column of a name, in a row or in an object that stands for an entity.
func (r *Reader) Find(entity *fieldpath.Field, name string) Column {
	c, known := r.found[columnKey{entity, name}]
	if known {
		return c
	}
	if c, known = r.Mapping.Find(name); !known || (entity != nil && c.Field != nil && !c.Field.Within(entity)) {
		c = Known().recognise(entity, name).identifiedAs(identifying().guess(entity, name))
	}
	if len(r.found) < mostColumns {
		r.found[columnKey{entity, name}] = c
	}
	return c
}

// List adds a column to the account, and returns it there. It returns nil if no account is kept.
func (r *Reader) List(name string, c Column) *Account {
	i, listed := r.indexes[name]
	if r.indexes == nil || (!listed && len(r.indexes) == mostColumns) {
		return nil
	}
	if !listed {
		i, r.indexes[name] = len(r.indexes), len(r.indexes)
		r.Table.Columns = append(r.Table.Columns, Account{Name: name, Place: c.Target(), By: c.By, Samples: []string{}})
	}
	return &r.Table.Columns[i]
}

// NewReader returns the reader of a table, which keeps its account only if asked to.
func NewReader(mapping Mapping, table Table, account bool) *Reader {
	r := &Reader{Mapping: mapping, found: map[columnKey]Column{}, Table: table}
	if account {
		r.indexes = map[string]int{}
	}
	return r
}

// KeepsAccount reports whether values are to be noted.
func (r *Reader) KeepsAccount() bool { return r.indexes != nil }

// Note adds a value to the account. Placed is false if it was kept as an extension.
func (r *Reader) Note(name string, read Column, text string, placed bool) {
	const mostSamples, longestSample = 3, 40
	c := r.List(name, read)
	if c == nil || dictionaries.IsEmpty(text) {
		return
	}
	if c.Values++; !placed && read.Field != nil {
		c.Unplaced++
	}
	if len(c.Samples) == mostSamples {
		return
	}
	sample := strings.Join(strings.Fields(text), " ")
	if runes := []rune(sample); len(runes) > longestSample {
		sample = string(runes[:longestSample]) + "…"
	}
	if !slices.Contains(c.Samples, sample) {
		c.Samples = append(c.Samples, sample)
	}
}

// Listed returns the column of a name that is listed as it is, and not only like one that is.
func Listed(name string) Column {
	return Known().Find(nil, name).identifiedAs(identifying().Find(nil, name))
}

// Settle says how a member of a row is read from now on.
func (r *Reader) Settle(name string, c Column) { r.found[columnKey{nil, name}] = c }

// IsListed reports whether a name is known as it is, or by its pinyin. It is far quicker than Find.
func (r *Reader) IsListed(name string) bool {
	const longestName = 120 // bytes
	if _, mapped := r.Mapping.Find(name); mapped || len(name) > longestName {
		return mapped
	}
	key := dictionaries.NameKey(name)
	return Known().names[key].By != "" || (len(key) == utf8.RuneCountInString(key) && Known().spelled()[key].By != "")
}

// At returns the column that is mapped by its position, which counts from 0.
func (m Mapping) At(position int) (Column, bool) {
	if len(m) == 0 || position < 0 {
		return Column{}, false
	}
	c := cmp.Or(m["#"+strconv.Itoa(position+1)], m["#"+strings.ToLower(workbook.ColumnName(position))])
	return c, c.By != ""
}
