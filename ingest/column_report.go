package ingest

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"searchd/dictionaries"
	"searchd/internal/metadata/fieldpath"
)

// Table says how the columns of one file or sheet were read.
type Table struct {
	File    string   `json:"file"`
	Sheet   string   `json:"sheet,omitempty"`
	Columns []Column `json:"columns"`
}

// Column says how one column was read.
type Column struct {
	// Name is the heading, with "/" after each heading above it.
	Name string `json:"name"`
	// Place is where its values go, as Options.Columns names places.
	Place string `json:"place"`
	// By says how the place was found: by "name", "pattern", "pinyin" or "mapping". It is "" if none was.
	By string `json:"by,omitempty"`
	// Values counts the values, and Unplaced those that were kept as extensions instead.
	Values   int `json:"values"`
	Unplaced int `json:"unplaced"`
	// Samples are the first few distinct values. None is from a record marked 秘密 or above.
	Samples []string `json:"samples"`
}

// columnMapping is Options.Columns, by the key of each name.
type columnMapping map[string]column

func parseMapping(targets map[string]string) (columnMapping, error) {
	mapping := columnMapping{}
	for _, name := range slices.Sorted(maps.Keys(targets)) {
		c, ok := parseColumn(targets[name])
		if !ok {
			return nil, fmt.Errorf("the column %q is mapped to %q, which is no place; use one like title, providers.name, topics, categories:SCHEME or extensions",
				name, targets[name])
		}
		c.by = byMapping
		mapping[dictionaries.Key(name)] = c
	}
	return mapping, nil
}

// find takes a heading with or without its note in brackets.
func (m columnMapping) find(name string) (column, bool) {
	if len(m) == 0 {
		return column{}, false
	}
	c := cmp.Or(m[dictionaries.Key(name)], m[dictionaries.NameKey(name)])
	return c, c.by != ""
}

// columnReader finds the columns of one file or sheet, and keeps account of them.
type columnReader struct {
	mapping columnMapping
	found   map[columnKey]column
	table   Table
	indexes map[string]int // in the table, by name; nil if no account is asked for
}

type columnKey struct {
	entity *fieldpath.Field
	name   string
}

// use is what became of one value of a row.
type use struct {
	*node
	column
	placed bool
}

// mostColumns bounds the account of JSON, whose every row may have other names.
const mostColumns = 2000

func (f *file) newColumnReader(sheet string) *columnReader {
	r := &columnReader{mapping: f.mapping, found: map[columnKey]column{}, table: Table{File: f.name, Sheet: sheet}}
	if f.options.OnTable != nil {
		r.indexes = map[string]int{}
	}
	return r
}

func (r *columnReader) find(entity *fieldpath.Field, name string) column {
	c, known := r.found[columnKey{entity, name}]
	if known {
		return c
	}
	if c, known = r.mapping.find(name); !known || (entity != nil && c.place != nil && !c.place.Within(entity)) {
		c = columns().guess(entity, name)
	}
	if len(r.found) < mostColumns {
		r.found[columnKey{entity, name}] = c
	}
	return c
}

// list adds a column to the account, and returns it there. It returns nil if no account is kept.
func (r *columnReader) list(name string, c column) *Column {
	i, listed := r.indexes[name]
	if r.indexes == nil || (!listed && len(r.indexes) == mostColumns) {
		return nil
	}
	if !listed {
		i, r.indexes[name] = len(r.indexes), len(r.indexes)
		r.table.Columns = append(r.table.Columns, Column{Name: name, Place: c.target(), By: c.by, Samples: []string{}})
	}
	return &r.table.Columns[i]
}

func (r *columnReader) note(uses []use) {
	const mostSamples, longestSample = 3, 40
	for _, u := range uses {
		c := r.list(cmp.Or(u.heading, u.name), u.column)
		if c == nil || dictionaries.IsEmpty(u.text) {
			continue
		}
		if c.Values++; !u.placed && u.place != nil {
			c.Unplaced++
		}
		if len(c.Samples) == mostSamples {
			continue
		}
		sample := strings.Join(strings.Fields(u.text), " ")
		if runes := []rune(sample); len(runes) > longestSample {
			sample = string(runes[:longestSample]) + "…"
		}
		if !slices.Contains(c.Samples, sample) {
			c.Samples = append(c.Samples, sample)
		}
	}
}

func (f *file) reportColumns(r *columnReader) {
	if len(r.table.Columns) > 0 && f.stopped == nil {
		f.options.OnTable(r.table)
	}
}
