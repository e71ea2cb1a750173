package fieldpath

import (
	"reflect"
	"slices"

	"searchd/catalog"
)

// Entry is a record, or one entry of an entity, taken apart. A writer marks what
// it uses, and what is left over is what its format has no field for.
type Entry struct {
	// Field is nil for the record.
	Field *Field
	// Name is what an extension's Within calls the entry.
	Name    string
	Values  []*Value
	Entries []*Entry
	// Extensions are those of the record or item that stood in this entry.
	Extensions []*Extension
}

// Value is one text of a record.
type Value struct {
	Field *Field
	Text  string
	Used  bool
}

// Extension is one extension of a record.
type Extension struct {
	catalog.Extension
	Used bool
}

// Split takes a record apart.
func Split(r *catalog.Record) *Entry {
	root := &Entry{}
	root.fill(reflect.ValueOf(r).Elem(), all().top)
	for _, e := range r.Extensions {
		holder := root
		if i := slices.IndexFunc(root.Entries, func(entry *Entry) bool { return entry.Name == e.Within }); i >= 0 {
			holder = root.Entries[i]
		}
		holder.Extensions = append(holder.Extensions, &Extension{Extension: e})
	}
	return root
}

func (e *Entry) fill(holder reflect.Value, parts []*Field) {
	for _, p := range parts {
		switch field := holder.Field(p.field); {
		case field.IsZero():
		case field.Kind() == reflect.Slice:
			for i := range field.Len() {
				e.add(p, field.Index(i), p.entryName(i))
			}
		default:
			e.add(p, field, p.Path)
		}
	}
}

func (e *Entry) add(p *Field, field reflect.Value, name string) {
	if !p.IsEntity() {
		e.Values = append(e.Values, &Value{Field: p, Text: field.String()})
		return
	}
	entry := &Entry{Field: p, Name: name}
	entry.fill(field, p.parts)
	if item, ok := field.Addr().Interface().(*catalog.Item); ok {
		for _, extension := range item.Extensions {
			entry.Extensions = append(entry.Extensions, &Extension{Extension: extension})
		}
	}
	e.Entries = append(e.Entries, entry)
}

// At returns the values at a field, at any depth below the entry.
func (e *Entry) At(p *Field) []*Value {
	var values []*Value
	for _, holder := range e.EntriesOf(p.Entity) {
		for _, v := range holder.Values {
			if v.Field == p {
				values = append(values, v)
			}
		}
	}
	return values
}

// EntriesOf returns the entries of an entity: this one, or those at any depth below it.
func (e *Entry) EntriesOf(entity *Field) []*Entry {
	if e.Field == entity {
		return []*Entry{e}
	}
	var entries []*Entry
	for _, entry := range e.Entries {
		if entity != nil && (entry.Field == entity || entity.Within(entry.Field)) {
			entries = append(entries, entry.EntriesOf(entity)...)
		}
	}
	return entries
}

// Has reports whether there is anything at a field, below the entry.
func (e *Entry) Has(p *Field) bool {
	if p.IsEntity() {
		return len(e.EntriesOf(p)) > 0
	}
	return len(e.At(p)) > 0
}

// Unused calls found with the path of each value, and the name of each extension, that was not used.
func (e *Entry) Unused(found func(name string, extension bool)) {
	for _, v := range e.Values {
		if !v.Used {
			found(v.Field.Path, false)
		}
	}
	for _, extension := range e.Extensions {
		if !extension.Used {
			found(extension.Name, true)
		}
	}
	for _, entry := range e.Entries {
		entry.Unused(found)
	}
}
