package profile

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"searchd/dictionaries"
	"searchd/internal/metadata/fieldpath"
)

// The types of an element.
const (
	String  = "string"
	Date    = "date"
	Integer = "integer"
	Decimal = "decimal"
	Boolean = "boolean"
	Entity  = "entity"
)

var (
	types = []string{String, Date, Integer, Decimal, Boolean, Entity}
	// Checks lists the rules that an element's Check can name.
	Checks = []string{"url", "email", "credit-code", "language", "data-format", "metadata-id", "sds-metadata-id", "topic"}
)

// Element is an element or an entity of a standard.
type Element struct {
	// Path is the short name, after those of the entities that hold it: "IdPoC/rpOrgName".
	Path             string
	Chinese, English string
	// Aliases are other spellings that are read.
	Aliases             []string
	Clause              string
	Definition, Example string

	Type         string
	Required     bool
	RequiredWhen *Condition `toml:"required_when"`
	// Max is the most occurrences, or 0 for no limit.
	Max int

	// Codes names the code table of its values, of which Only lists those that are allowed.
	Codes string
	Only  []string
	// By says how an entry of the table is written: by "name", the default, by "code", or "either" way.
	By string
	// CodeOf is the sibling that has the name for this code.
	CodeOf string `toml:"code_of"`
	// NotBefore is the sibling that has the earlier date.
	NotBefore string `toml:"not_before"`
	Check     string
	// Pattern is a regular expression for the whole value.
	Pattern string

	// FieldPath is where the value goes in the record. An entity without one only
	// groups its children. A value without one is kept as an extension.
	FieldPath string `toml:"place"`
	// What an extension is declared to be. An entity's children inherit it.
	Public, Searchable, Facet bool
	// Reuse is the path of the base's element that this one repeats inside a new entity.
	Reuse string

	Quirks

	// Name is the short name, and Citation the standard and clause that define the element.
	Name     string     `toml:"-"`
	Citation string     `toml:"-"`
	Added    bool       `toml:"-"`
	Parent   *Element   `toml:"-"`
	Children []*Element `toml:"-"`
	// Order is the element's position among its siblings.
	Order    int              `toml:"-"`
	Field    *fieldpath.Field `toml:"-"`
	Table    *Table           `toml:"-"`
	Patterns []*regexp.Regexp `toml:"-"`

	byKey map[string]*Element
	// basePatterns are those that the profiles below this one set.
	basePatterns []string
}

// Quirks are where a built-in standard is irregular, or disagrees with itself.
type Quirks struct {
	// TextName is the short name in the standard's text, where the schema has another.
	TextName string `toml:"text_name"`
	// Leads is true if the text puts the element first, though the schema does not.
	Leads bool
	// Fixed is the one value that the schema allows, though the text allows its whole table.
	Fixed string
	// Loose is true if the standard also shows the element outside its entity.
	Loose bool
	// Parts are the names under which the standard also gives an entity or a value in pieces.
	Parts []string
	// Key is the child that starts each entry, where many entries may stand in one element.
	Key string
	// Unnamed is true for an entity whose name is not known: it is told by what it holds.
	Unnamed bool
	// Borrowed is true for an element that is named after a sister standard's.
	Borrowed bool
	// Separators are the characters that may stand between several values in one element.
	Separators string
	// Role is the role of the links that the element holds.
	Role string
}

// Condition holds if a sibling has one of some values.
type Condition struct {
	Element string
	Is      []string
}

func (e *Element) names() []string {
	return slices.DeleteFunc(append([]string{path.Base(e.Path), e.TextName, e.Chinese, e.English}, e.Aliases...),
		func(name string) bool { return name == "" })
}

func (e *Element) adopt(child *Element) {
	child.Name, child.Parent, child.Order = path.Base(child.Path), e, len(e.Children)
	child.Children, child.byKey = nil, nil
	if e.Children = append(e.Children, child); e.byKey == nil {
		e.byKey = map[string]*Element{}
	}
	for _, name := range child.names() {
		e.byKey[dictionaries.NameKey(name)] = child
	}
	child.Public, child.Searchable, child.Facet = child.Public || e.Public, child.Searchable || e.Searchable, child.Facet || e.Facet
}

// Child returns the child that has a name with the given dictionaries.NameKey, or nil.
func (e *Element) Child(key string) *Element { return e.byKey[key] }

// Sibling returns the element of a short name in the same entity, or nil.
func (e *Element) Sibling(name string) *Element { return e.Parent.Child(dictionaries.NameKey(name)) }

// Label names the element in a message.
func (e *Element) Label() string { return e.Chinese + " (" + e.Name + ")" }

// Holder returns the field of the nearest entity around the element that has one, or nil for the record.
func (e *Element) Holder() *fieldpath.Field {
	if e.Parent == nil {
		return nil
	}
	return cmp.Or(e.Parent.Field, e.Parent.Holder())
}

// IsExtension reports whether the element, and all in it, has no field in the record.
func (e *Element) IsExtension() bool {
	return e.FieldPath == "" && !slices.ContainsFunc(e.Children, func(child *Element) bool { return !child.IsExtension() })
}

// Allows reports whether an entry of the element's table may be used.
func (e *Element) Allows(c *Code) bool {
	return e.Only == nil || slices.ContainsFunc(e.Only, func(value string) bool { return e.Table.Find(value) == c })
}

// Spellings lists the values that the element's table allows, as they are written.
func (e *Element) Spellings() []string {
	var spellings []string
	for _, c := range e.Table.Entries {
		for _, spelling := range c.spellings(e.By) {
			if e.Allows(c) && !slices.Contains(spellings, spelling) {
				spellings = append(spellings, spelling)
			}
		}
	}
	return spellings
}

func (e *Element) resolve(p *Profile) error {
	e.Field, e.Table, e.Patterns = fieldpath.Find(e.FieldPath), p.Table(e.Codes), nil
	switch {
	case !slices.Contains(types, e.Type):
		return fmt.Errorf("the type is %q; use one of %s", e.Type, strings.Join(types, ", "))
	case e.Type == Entity && len(e.Children) == 0:
		return errors.New("the entity has no elements; add some after it")
	case e.Type == Entity && e.Codes+e.Pattern+e.Check != "":
		return errors.New("an entity has no value, so it takes no codes, pattern or check")
	case e.Max < 0:
		return errors.New("max is negative; leave it out for no limit")
	case e.Codes != "" && e.Table == nil:
		return fmt.Errorf("there is no code table %q; add it under [[tables]]", e.Codes)
	case e.Table == nil && (e.Only != nil || e.By+e.CodeOf != ""):
		return errors.New("only, by and code_of need a code table; name one with codes")
	case !slices.Contains([]string{"", "name", "code", "either"}, e.By):
		return fmt.Errorf("by is %q; use name, code or either", e.By)
	case e.Check != "" && !slices.Contains(Checks, e.Check):
		return fmt.Errorf("the check is %q; use one of %s", e.Check, strings.Join(Checks, ", "))
	}
	return cmp.Or(e.checkField(), e.checkSiblings(), e.compilePatterns())
}

func (e *Element) checkField() error {
	switch {
	case !e.IsExtension() && (e.Public || e.Searchable || e.Facet):
		return errors.New("public, searchable and facet are for elements without a place; a place is as visible as the record's field")
	case e.FieldPath == "":
		return nil
	case e.Field == nil || e.FieldPath == "id" || e.Field.IsEntity() != (e.Type == Entity):
		return fmt.Errorf("the record has no %s at the place %q", e.Type, e.FieldPath)
	case e.Added && e.FieldPath == "security.code":
		return errors.New(`security.code is for the codes of JT/T 747; use the place security.class, with by = "code"`)
	case strings.HasPrefix(e.FieldPath, "items.") && e.Holder() == nil:
		return errors.New(`a part of an item must be in an entity with the place "items", so that it is known whose it is`)
	case !e.Field.Within(e.Holder()):
		return fmt.Errorf("the place %q is outside %q, the place of its entity", e.FieldPath, e.Holder().Path)
	}
	return nil
}

func (e *Element) checkSiblings() error {
	names := []string{e.CodeOf, e.NotBefore}
	if when := e.RequiredWhen; when != nil {
		if names = append(names, when.Element); when.Element == "" || len(when.Is) == 0 {
			return errors.New(`required_when needs an element and its values, like { element = "shaTyp", is = ["有条件共享"] }`)
		}
	}
	for _, name := range names {
		if name != "" && (e.Sibling(name) == nil || e.Sibling(name).Type == Entity) {
			return fmt.Errorf("there is no element %s beside it", name)
		}
	}
	return nil
}

func (e *Element) compilePatterns() error {
	for _, pattern := range e.allPatterns() {
		if _, err := regexp.Compile(pattern); err != nil {
			return fmt.Errorf("the pattern is not valid: %w", err)
		}
		compiled, err := regexp.Compile("^(?:" + pattern + ")$")
		if err != nil {
			return fmt.Errorf("the pattern is not valid: %w", err)
		}
		e.Patterns = append(e.Patterns, compiled)
	}
	return nil
}

func (e *Element) allPatterns() []string {
	if e.Pattern == "" {
		return e.basePatterns
	}
	return append(slices.Clip(e.basePatterns), e.Pattern)
}
