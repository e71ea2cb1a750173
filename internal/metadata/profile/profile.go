package profile

import (
	"bytes"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"searchd/dictionaries"
)

// Profile is one metadata standard, or an extension of one. It is not changed once loaded.
type Profile struct {
	// Standard is the name that records and flags call it by.
	Standard string
	Title    string
	// Base is the Standard that it extends, or "".
	Base string
	// Prefer makes it the profile of records that its base reads equally well.
	Prefer bool
	// Elements lists every element, each after its entity, in the order of the schema.
	Elements []*Element
	Tables   []*Table

	// What an extension does besides adding elements and tables.
	Changes   []Change
	Additions []Addition

	Form

	// File is where an extension was read from, and Text is the profile's source.
	File string `toml:"-"`
	Text []byte `toml:"-"`
	// Top stands for the record: its children are the top-level elements.
	Top *Element `toml:"-"`
	// TitleElement is the element that fills the title.
	TitleElement *Element `toml:"-"`

	// strays and parts have, by the key of a name, what it may mean at the top level of a record.
	strays, parts map[string]*Element
}

// Form is what only a built-in standard says. An extension inherits it.
type Form struct {
	// Root is the element that a record is written in.
	Root string
	// Schema cites the annex with a usable XML schema. Without one, order and spelling are free.
	Schema string
	// FieldValues is true if records also come as FieldValue elements.
	FieldValues bool `toml:"field_values"`
	// Partial is true if only some of the standard's elements are known.
	Partial bool
	// Signs are set for a standard that is only read. A record is of it if it has one of these elements, or is named as one of Roots.
	Signs, Roots []string
	// Groups are the elements of such a standard that are replaced by what they hold, as all are that stand for a type but KeptTypes.
	Groups    []string
	KeptTypes []string `toml:"kept_types"`
	// TablesOf is the standard whose code tables it shares.
	TablesOf string `toml:"tables_of"`
	// ExtensionClauses cites the clause for each rule of extension.
	ExtensionClauses map[string]string `toml:"extension_clauses"`
}

func parse(text []byte) (*Profile, error) {
	p := &Profile{Text: text}
	err := toml.NewDecoder(bytes.NewReader(bytes.TrimPrefix(text, []byte("\ufeff")))).DisallowUnknownFields().Decode(p)
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		first := &unknown.Errors[0]
		line, _ := first.Position()
		return nil, fmt.Errorf("line %d: a profile has no key %q", line, first.Key()[len(first.Key())-1])
	}
	if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := syntax.Position()
		return nil, fmt.Errorf("line %d: %w", line, err)
	}
	return p, err
}

// link builds the tree of elements, and resolves what they refer to.
func (p *Profile) link() error {
	p.Top, p.strays, p.parts = &Element{Type: Entity, Name: p.Root}, map[string]*Element{}, map[string]*Element{}
	byPath := map[string]*Element{".": p.Top}
	for _, e := range p.Elements {
		parent := byPath[path.Dir(e.Path)]
		if parent == nil || parent.Type != Entity {
			return fmt.Errorf("%s: there is no entity %s before it", e.Path, path.Dir(e.Path))
		}
		byPath[e.Path] = e
		parent.adopt(e)
	}
	var faults []error
	for _, e := range p.Elements {
		if err := e.resolve(p); err != nil {
			faults = append(faults, fmt.Errorf("%s: %w", e.Path, err))
		}
		if e.FieldPath == "title" {
			p.TitleElement = e
		}
		p.noteTopLevelNames(e)
	}
	return errors.Join(faults...)
}

func (p *Profile) noteTopLevelNames(e *Element) {
	note := func(known map[string]*Element, names ...string) {
		for _, name := range names {
			if key := dictionaries.NameKey(name); known[key] == nil {
				known[key] = e
			}
		}
	}
	switch {
	case e.Parent == p.Top:
		note(p.parts, e.Parts...)
	case e.Parent.Parent == p.Top && e.Loose:
		note(p.strays, e.names()...)
	case e.Parent.Parent == p.Top:
		// Not the English name: an <address> at the top could be anyone's.
		note(p.strays, append([]string{e.Name, e.Chinese}, e.Aliases...)...)
	}
}

// Stray returns the element that a name means if it stands at the top level, outside its entity.
func (p *Profile) Stray(key string) *Element { return p.strays[key] }

// Part returns the top-level entity of which a name holds a part.
func (p *Profile) Part(key string) *Element { return p.parts[key] }

// Table returns the code table of a name, or nil.
func (p *Profile) Table(name string) *Table {
	if i := slices.IndexFunc(p.Tables, func(t *Table) bool { return strings.EqualFold(t.Name, name) }); i >= 0 {
		return p.Tables[i]
	}
	return nil
}

// Element returns the element at a path, or nil.
func (p *Profile) Element(path string) *Element {
	if i := slices.IndexFunc(p.Elements, func(e *Element) bool { return e.Path == path }); i >= 0 {
		return p.Elements[i]
	}
	return nil
}
