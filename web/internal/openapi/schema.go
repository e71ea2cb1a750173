package openapi

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"
)

// schemas has the JSON Schema of each named struct. It follows encoding/json/v2, which writes a nil list as [].
type schemas map[string]object

// Partial is implemented by a type whose JSON has any of the fields of some others.
type Partial interface{ FieldsFrom() []any }

func (s schemas) of(value any) object { return s.ofType(reflect.TypeOf(value)) }

func (s schemas) ofType(t reflect.Type) object {
	if partial, ok := reflect.Zero(t).Interface().(Partial); ok {
		properties := object{}
		for _, source := range partial.FieldsFrom() {
			own, _ := s.fields(reflect.TypeOf(source))
			maps.Copy(properties, own)
		}
		return object{"type": "object", "properties": properties}
	}
	switch t.Kind() {
	case reflect.Pointer:
		return s.ofType(t.Elem())
	case reflect.String:
		return object{"type": "string"}
	case reflect.Bool:
		return object{"type": Boolean}
	case reflect.Int, reflect.Int64:
		return object{"type": Integer}
	case reflect.Float64:
		return object{"type": "number"}
	case reflect.Slice:
		return object{"type": "array", "items": s.ofType(t.Elem())}
	case reflect.Map:
		return object{"type": "object", "additionalProperties": s.ofType(t.Elem())}
	case reflect.Struct:
		return s.ofStruct(t)
	default:
		panic(fmt.Sprintf("%v has no schema", t))
	}
}

func (s schemas) ofStruct(t reflect.Type) object {
	if t == reflect.TypeFor[time.Time]() {
		return object{"type": "string", "format": "date-time"}
	}
	name := strings.ToUpper(t.Name()[:1]) + t.Name()[1:]
	if s[name] == nil {
		s[name] = object{"type": "object"} // before its fields, which may refer to it
		s[name]["properties"], s[name]["required"] = s.fields(t)
	}
	return object{"$ref": "#/components/schemas/" + name}
}

func (s schemas) fields(t reflect.Type) (properties object, required []string) {
	properties = object{}
	for _, field := range reflect.VisibleFields(t) {
		name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		if name == "" || name == "-" {
			continue
		}
		if properties[name] = s.ofType(field.Type); options == "" {
			required = append(required, name)
		}
	}
	return properties, required
}

// FieldNames lists the fields that a Partial may have.
func FieldNames(p Partial) []string {
	return slices.Sorted(maps.Keys(schemas{}.of(p)["properties"].(object)))
}
