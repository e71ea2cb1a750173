//go:build unix

package e2e

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// publicObjects returns what other modules can name, by names like searchd/index.Engine.
func publicObjects(t *testing.T) map[string]types.Object {
	exports, public := map[string]string{}, []string{}
	for line := range strings.Lines(goList(t, "-export", "-deps", "-f", "{{.ImportPath}}\t{{.Name}}\t{{.Export}}", "searchd/...")) {
		row := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		if exports[row[0]] = row[2]; isOwn(row[0]) && row[1] != "main" && !strings.Contains(row[0], "/internal/") {
			public = append(public, row[0])
		}
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	objects := map[string]types.Object{}
	for _, path := range public {
		p, err := compiled.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range p.Scope().Names() {
			if token.IsExported(name) {
				objects[path+"."+name] = p.Scope().Lookup(name)
			}
		}
	}
	return objects
}

func isOwn(path string) bool { return strings.HasPrefix(path+"/", "searchd/") }

// typeNames has the name under which each type was released, wherever it is declared now.
type typeNames map[*types.TypeName]string

// spell writes a type as far as a caller depends on it: without the names of parameters, and through aliases.
func (names typeNames) spell(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		name := names[t.Obj()]
		if p := t.Obj().Pkg(); name == "" && p != nil && isOwn(p.Path()) {
			name = "unnamed" // callers pass it on, but cannot write it
		} else if name == "" {
			name, _, _ = strings.Cut(t.String(), "[")
		}
		for argument := range t.TypeArgs().Types() {
			name += "[" + names.spell(argument) + "]"
		}
		return name
	case *types.Pointer:
		return "*" + names.spell(t.Elem())
	case *types.Slice:
		return "[]" + names.spell(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), names.spell(t.Elem()))
	case *types.Map:
		return "map[" + names.spell(t.Key()) + "]" + names.spell(t.Elem())
	case *types.Signature:
		parameters := names.spellAll(t.Params())
		if last := len(parameters) - 1; t.Variadic() {
			parameters[last] = "..." + strings.TrimPrefix(parameters[last], "[]")
		}
		return "func(" + strings.Join(parameters, ", ") + ") (" + strings.Join(names.spellAll(t.Results()), ", ") + ")"
	default:
		return t.String()
	}
}

func (names typeNames) spellAll(tuple *types.Tuple) (all []string) {
	for v := range tuple.Variables() {
		all = append(all, names.spell(v.Type()))
	}
	return all
}

func (names typeNames) offers(name string, object types.Object) []string {
	switch object := object.(type) {
	case *types.Const:
		return []string{name + " const " + names.spell(object.Type()) + " = " + object.Val().ExactString()}
	case *types.Var:
		return []string{name + " var " + names.spell(object.Type())}
	case *types.Func:
		return []string{name + " " + names.spell(object.Type())}
	}
	var lines []string
	switch shape := object.Type().Underlying().(type) {
	case *types.Struct:
		lines = append(names.fields(name, shape), name+" type struct")
	case *types.Interface:
		lines = []string{name + " type interface"}
	default:
		lines = []string{name + " type " + names.spell(shape)}
	}
	for receiver, t := range map[string]types.Type{"method": object.Type(), "pointer method": types.NewPointer(object.Type())} {
		for method := range types.NewMethodSet(t).Methods() {
			if method.Obj().Exported() {
				lines = append(lines, name+"."+method.Obj().Name()+" "+receiver+" "+names.spell(method.Type()))
			}
		}
	}
	return lines
}

// fields tells promoted ones apart, since a literal cannot name those.
func (names typeNames) fields(name string, shape *types.Struct) (lines []string) {
	for i := range shape.NumFields() {
		field := shape.Field(i)
		if inner, is := field.Type().Underlying().(*types.Struct); is && field.Embedded() {
			for _, line := range names.fields(name, inner) {
				lines = append(lines, strings.Replace(line, " field ", " promoted field ", 1))
			}
		}
		if !field.Exported() {
			continue
		}
		lines = append(lines, name+"."+field.Name()+" field "+names.spell(field.Type()))
		if key, _, _ := strings.Cut(reflect.StructTag(shape.Tag(i)).Get("json"), ","); key != "" && key != "-" {
			lines = append(lines, name+"."+field.Name()+" json "+key)
		}
	}
	return lines
}

func TestReleasedGoAPIRemains(t *testing.T) {
	objects, names, known := publicObjects(t), typeNames{}, map[string]bool{}
	for _, row := range released(t, "go.txt") {
		known[strings.Fields(row[0])[0]] = true
	}
	// offers gives a type the first name that is accepted for it, unless it has one.
	offers := func(accepted func(name string) bool) (lines []string) {
		for _, name := range slices.Sorted(maps.Keys(objects)) {
			_, isType := objects[name].(*types.TypeName)
			if named, is := types.Unalias(objects[name].Type()).(*types.Named); is && isType && accepted(name) && names[named.Obj()] == "" {
				names[named.Obj()] = name
			}
		}
		for name, object := range objects {
			lines = append(lines, names.offers(name, object)...)
		}
		return lines
	}
	keepsPromises(t, "go.txt", offers(func(name string) bool { return known[name] }))
	// A list with the new names in it is spelled with them.
	clear(names)
	addToReleased(t, "go.txt", offers(func(string) bool { return true }))
}
