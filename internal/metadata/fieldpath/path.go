// Package fieldpath names the fields of a record by their paths in its JSON, such as
// "providers.name". Profiles and column lists refer to fields, which is what
// lets them be data. It knows no standard and no file format.
package fieldpath

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"sync"

	"searchd/catalog"
)

// Field is a field of the record. In a list of entities, it means the last entry.
type Field struct {
	Path string
	// Entity is what holds the field, or nil for the record itself.
	Entity *Field
	// Key is an entity's first field, the one that names it. It is nil for a value.
	Key *Field

	field int // its index in the struct that holds it
	parts []*Field
}

type table struct {
	byPath map[string]*Field
	top    []*Field
}

// all has every field that a file may fill.
var all = sync.OnceValue(func() table {
	byPath := map[string]*Field{}
	var walk func(t reflect.Type, entity *Field, prefix string) []*Field
	walk = func(t reflect.Type, entity *Field, prefix string) (parts []*Field) {
		for i := range t.NumField() {
			name, _, _ := strings.Cut(t.Field(i).Tag.Get("json"), ",")
			if slices.Contains([]string{"standard", "source", "extensions", "originals", "origin", "derived", "-"}, name) {
				continue
			}
			p := &Field{Path: prefix + name, Entity: entity, field: i}
			byPath[p.Path], parts = p, append(parts, p)
			inner := t.Field(i).Type
			if inner.Kind() == reflect.Slice {
				inner = inner.Elem()
			}
			if inner.Kind() == reflect.Struct {
				p.parts = walk(inner, p, p.Path+".")
				p.Key = p.parts[0]
			}
		}
		return parts
	}
	return table{byPath: byPath, top: walk(reflect.TypeFor[catalog.Record](), nil, "")}
})

// Find returns the field at a path, or nil.
func Find(path string) *Field { return all().byPath[path] }

// Paths lists the paths of all fields, sorted.
func Paths() []string { return slices.Sorted(maps.Keys(all().byPath)) }

// IsEntity reports whether the field holds other fields rather than text.
func (p *Field) IsEntity() bool { return p.Key != nil }

// Within reports whether an entity holds the field, at any depth. Nil, the record, holds all.
func (p *Field) Within(entity *Field) bool {
	return p.Entity == entity || (p.Entity != nil && p.Entity.Within(entity))
}

// IsMarking reports whether the field is, or is part of, a sharing, opening or security entry.
func (p *Field) IsMarking() bool {
	name, _, _ := strings.Cut(strings.TrimPrefix(p.Path, "items."), ".")
	return name == "sharing" || name == "opening" || name == "security"
}

// in returns the field's value, and starts the entities that lead to it if there are none yet.
func (p *Field) in(r *catalog.Record) reflect.Value {
	if p.Entity == nil {
		return reflect.ValueOf(r).Elem().Field(p.field)
	}
	holder := p.Entity.in(r)
	if holder.Kind() == reflect.Slice {
		if holder.Len() == 0 {
			p.Entity.Open(r)
		}
		holder = holder.Index(holder.Len() - 1)
	}
	return holder.Field(p.field)
}

// Open starts the next entry of an entity, and reports whether it can have several.
func (p *Field) Open(r *catalog.Record) bool {
	list := p.in(r)
	if list.Kind() != reflect.Slice {
		return false
	}
	list.Set(reflect.Append(list, reflect.Zero(list.Type().Elem())))
	return true
}

// Set stores text, and reports whether there was room: a list always has, a single value has once.
func (p *Field) Set(r *catalog.Record, text string) bool {
	switch target := p.in(r).Addr().Interface().(type) {
	case *[]string:
		*target = append(*target, text)
	case *string:
		if *target != "" && *target != text {
			return false
		}
		*target = text
	}
	return true
}

// Current names the entry of an entity that is being filled, such as "providers[0]".
func (p *Field) Current(r *catalog.Record) string {
	if list := p.in(r); list.Kind() == reflect.Slice {
		return p.entryName(max(list.Len()-1, 0))
	}
	return p.Path
}

func (p *Field) entryName(i int) string { return fmt.Sprintf("%s[%d]", p.Path, i) }
