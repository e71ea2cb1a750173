package ingest

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"

	"searchd/catalog"
)

// place is a field of the record, named by its path in the record's JSON, such
// as "providers.name". Profiles and column lists refer to places, which is what
// lets them be data. In a list of entities, a place means the last entry.
type place struct {
	path   string
	entity *place // what holds it; nil for the record itself
	field  int    // its index in that struct
	// key is an entity's first field, the one that names it. It is nil for a value.
	key *place
}

// places has every place that a file may fill.
var places = sync.OnceValue(func() map[string]*place {
	all := map[string]*place{}
	var walk func(t reflect.Type, entity *place, prefix string)
	walk = func(t reflect.Type, entity *place, prefix string) {
		for i := range t.NumField() {
			name, _, _ := strings.Cut(t.Field(i).Tag.Get("json"), ",")
			if slices.Contains([]string{"standard", "source", "extensions", "originals"}, name) {
				continue
			}
			p := &place{path: prefix + name, entity: entity, field: i}
			all[p.path] = p
			if entity != nil && entity.key == nil {
				entity.key = p
			}
			inner := t.Field(i).Type
			if inner.Kind() == reflect.Slice {
				inner = inner.Elem()
			}
			if inner.Kind() == reflect.Struct {
				walk(inner, p, p.path+".")
			}
		}
	}
	walk(reflect.TypeFor[catalog.Record](), nil, "")
	return all
})

func (p *place) isEntity() bool { return p.key != nil }

// in returns the place's field, and starts the entities that lead to it if there are none yet.
func (p *place) in(r *catalog.Record) reflect.Value {
	if p.entity == nil {
		return reflect.ValueOf(r).Elem().Field(p.field)
	}
	holder := p.entity.in(r)
	if holder.Kind() == reflect.Slice {
		if holder.Len() == 0 {
			p.entity.open(r)
		}
		holder = holder.Index(holder.Len() - 1)
	}
	return holder.Field(p.field)
}

// open starts the next entry of an entity, and reports whether it can have several.
func (p *place) open(r *catalog.Record) bool {
	list := p.in(r)
	if list.Kind() != reflect.Slice {
		return false
	}
	list.Set(reflect.Append(list, reflect.Zero(list.Type().Elem())))
	return true
}

// set stores text, and reports whether there was room: a list always has, a single value has once.
func (p *place) set(r *catalog.Record, text string) bool {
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

// current names the entry of an entity that is being filled, such as "providers[0]".
func (p *place) current(r *catalog.Record) string {
	if list := p.in(r); list.Kind() == reflect.Slice {
		return fmt.Sprintf("%s[%d]", p.path, max(list.Len()-1, 0))
	}
	return p.path
}
