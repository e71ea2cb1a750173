package profile

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"searchd/dictionaries"
)

// Change tightens an element of the base.
type Change struct {
	Path         string
	Required     *bool
	RequiredWhen *Condition `toml:"required_when"`
	Max          *int
	Codes        string
	Only         []string
	Pattern      string
	// No standard allows these two. They are read so that the refusal can cite the clause.
	Type   string
	Remove bool
}

// Addition adds entries to a code table of the base.
type Addition struct {
	Table   string
	Entries []*Code
}

var (
	standardName = regexp.MustCompile(`^[a-z0-9][a-z0-9.-]*$`)
	shortName    = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9]*$`)
	// reservedNames are a record's standard when it has none, and the other formats of an export.
	reservedNames = []string{"table", "jsonl", "csv", "xlsx"}
)

// extender turns the file of an extension into a whole profile, by the rules of its base.
type extender struct {
	*Profile
	faults []error
}

func (s Set) extend(p *Profile) error {
	base, err := s.Find(p.Base)
	_, unknown := s.Find(p.Standard)
	switch {
	case !standardName.MatchString(p.Standard):
		return fmt.Errorf("standard is %q; name the profile with lower-case letters, digits, dots and hyphens", p.Standard)
	case unknown == nil || slices.Contains(reservedNames, p.Standard):
		return fmt.Errorf("the name %q is taken; give the profile another", p.Standard)
	case err != nil:
		return fmt.Errorf("base: %w", err)
	case !reflect.ValueOf(p.Form).IsZero():
		return errors.New("root, schema and the like come from the base; leave them out")
	}
	elements, tables := p.Elements, p.Tables
	p.Title, p.Base, p.Form, p.Elements, p.Tables = cmp.Or(p.Title, p.Standard), base.Standard, base.Form, nil, nil
	for _, e := range base.Elements {
		own := *e
		p.Elements = append(p.Elements, &own)
	}
	for _, t := range base.Tables {
		own := *t
		p.Tables = append(p.Tables, &own)
	}

	x := &extender{Profile: p}
	for _, t := range tables {
		x.addTable(t)
	}
	for _, addition := range p.Additions {
		if t := p.Table(addition.Table); t == nil {
			x.refuse("codes", "additions: there is no code table %q", addition.Table)
		} else {
			x.addCodes(t, addition.Entries)
		}
	}
	for _, change := range p.Changes {
		x.change(change)
	}
	for _, e := range elements {
		x.addElement(e, base)
	}
	if x.faults != nil {
		return errors.Join(x.faults...)
	}
	return p.link()
}

// refuse notes a breach of one of the base's rules of extension.
func (x *extender) refuse(rule, format string, args ...any) {
	x.faults = append(x.faults, fmt.Errorf("%s (%s)", fmt.Sprintf(format, args...), x.ExtensionClauses[rule]))
}

// owner says what already has one of some names, or returns "".
func (x *extender) owner(names ...string) string {
	for _, name := range names {
		same := func(other string) bool { return dictionaries.NameKey(other) == dictionaries.NameKey(name) }
		for _, e := range x.Elements {
			if slices.ContainsFunc(slices.Concat(e.names(), e.Parts), same) {
				return fmt.Sprintf("%q is a name of %s", name, e.Label())
			}
		}
		if same(x.Root) || slices.ContainsFunc(x.Tables, func(t *Table) bool { return same(t.Name) }) {
			return fmt.Sprintf("%q is the name of the root or of a code table", name)
		}
	}
	return ""
}

func (x *extender) addTable(t *Table) {
	switch owner := x.owner(t.Name); {
	case !shortName.MatchString(t.Name) || len(t.Entries) == 0:
		x.refuse("describe", "the code table %q needs a name of letters and digits, and entries", t.Name)
	case owner != "":
		x.refuse("names", "the code table %s: %s; choose another, or add entries under [[additions]]", t.Name, owner)
	default:
		entries := t.Entries
		t.Entries, x.Tables = nil, append(x.Tables, t)
		x.addCodes(t, entries)
	}
}

func (x *extender) addCodes(t *Table, entries []*Code) {
	for _, c := range entries {
		switch taken := cmp.Or(t.Find(c.Chinese), t.Find(c.Code), t.Find(c.Letters), t.Find(c.English)); {
		case c.Chinese == "" || c.Code == "":
			x.refuse("describe", "an entry of the code table %s lacks its code or its chinese name", t.Name)
		case taken != nil:
			x.refuse("codes", "the entry %s of %s has the name or code of %s; choose another", c.Chinese, t.Name, taken.Chinese)
		default:
			c.Added, t.Entries = true, append(slices.Clip(t.Entries), c)
		}
	}
}

func (x *extender) change(c Change) {
	e := x.Element(c.Path)
	switch {
	case e == nil:
		x.refuse("other", "changes: %s has no element %q; give its path, like IdPoC/rpOrgName", x.Base, c.Path)
	case c.Remove:
		x.refuse("core", "%s cannot be removed: an extension holds all of its base", e.Label())
	case c.Type != "" && c.Type != e.Type:
		x.refuse("other", "%s cannot change its type from %s to %s; narrow it with a pattern", e.Label(), e.Type, c.Type)
	default:
		x.changeObligation(e, c)
		x.changeDomain(e, c)
		e.Citation += "; " + x.Title
	}
}

func (x *extender) changeObligation(e *Element, c Change) {
	optional := c.Required != nil && !*c.Required
	switch {
	case e.Required && (optional || c.RequiredWhen != nil):
		x.refuse("stricter", "%s is mandatory, and cannot be made optional or conditional", e.Label())
	case c.Required != nil && *c.Required:
		e.Required, e.RequiredWhen = true, nil
	case e.RequiredWhen != nil && (optional || c.RequiredWhen != nil) && !c.RequiredWhen.includes(e.RequiredWhen):
		x.refuse("stricter", "%s must stay mandatory where %s is %s", e.Label(), e.RequiredWhen.Element, strings.Join(e.RequiredWhen.Is, " or "))
	case c.RequiredWhen != nil:
		e.RequiredWhen = c.RequiredWhen
	}
	switch {
	case c.Max == nil:
	case e.Max > 0 && (*c.Max == 0 || *c.Max > e.Max):
		x.refuse("stricter", "%s may occur %d time(s), and cannot be allowed more", e.Label(), e.Max)
	default:
		e.Max = *c.Max
	}
}

// includes reports whether the condition holds wherever another does.
func (c *Condition) includes(other *Condition) bool {
	return c != nil && c.Element == other.Element &&
		!slices.ContainsFunc(other.Is, func(value string) bool { return !slices.Contains(c.Is, value) })
}

func (x *extender) changeDomain(e *Element, c Change) {
	if c.Codes != "" {
		if old := x.Table(e.Codes); e.Type != String || (old != nil && !old.Open) {
			x.refuse("table", "%s is not free text, so its values cannot be replaced by %s; use only, or [[additions]]", e.Label(), c.Codes)
			return
		}
		e.Codes, e.Only = c.Codes, nil
	}
	if e.Table = x.Table(e.Codes); e.Table != nil && c.Only != nil {
		for _, value := range c.Only {
			if entry := e.Table.Find(value); entry == nil || !e.Allows(entry) {
				x.refuse("narrow", "%s does not allow %q, and only can but narrow its values", e.Label(), value)
			}
		}
		if len(c.Only) == 0 {
			x.refuse("core", "%s would have no value left", e.Label())
		}
	}
	if c.Only != nil {
		e.Only = c.Only
	}
	if c.Pattern != "" {
		e.basePatterns, e.Pattern = e.allPatterns(), c.Pattern
	}
}

func (x *extender) addElement(e *Element, base *Profile) {
	parent := x.Element(path.Dir(e.Path))
	e.Added, e.Citation = true, x.cite(e.Clause)
	switch {
	case !shortName.MatchString(path.Base(e.Path)) || path.Clean(e.Path) != e.Path:
		x.refuse("describe", "the path %q must end in a short name of letters and digits", e.Path)
	case path.Dir(e.Path) != "." && (parent == nil || parent.Type != Entity):
		x.refuse("hierarchy", "%s: there is no entity %s before it", e.Path, path.Dir(e.Path))
	case !reflect.ValueOf(e.Quirks).IsZero():
		x.refuse("other", "%s has a key that only the built-in standards take", e.Path)
	case e.Reuse != "":
		x.reuse(e, base.Element(e.Reuse), parent)
	case x.owner(e.names()...) != "":
		x.refuse("names", "%s: %s; choose another, or tighten that one under [[changes]]", e.Path, x.owner(e.names()...))
	case e.Chinese == "" || e.English == "" || e.Type == "" || e.Definition == "":
		x.refuse("describe", "%s needs chinese, english, type and definition", e.Path)
	}
	if e.FieldPath != "" && slices.ContainsFunc(x.Elements, func(other *Element) bool { return other.FieldPath == e.FieldPath }) {
		x.refuse("names", "%s: another element fills the place %q; leave the place out", e.Path, e.FieldPath)
	}
	if e.Only != nil {
		only := e.Only
		e.Only = nil
		x.changeDomain(e, Change{Only: only})
	}
	// An element follows all that is already in its entity.
	at := len(x.Elements)
	if parent != nil {
		at = slices.Index(x.Elements, parent) + 1
		for at < len(x.Elements) && strings.HasPrefix(x.Elements[at].Path, parent.Path+"/") {
			at++
		}
	}
	x.Elements = slices.Insert(x.Elements, at, e)
}

// reuse makes an element of a new entity the same as one that the base has elsewhere.
func (x *extender) reuse(e, model, parent *Element) {
	if model == nil || model.Type == Entity || model.Name != path.Base(e.Path) || parent == nil || !parent.Added || x.Element(e.Path) != nil {
		x.refuse("hierarchy", "%s: reuse takes the path of an element of the base with the same short name, once in a new entity", e.Path)
		return
	}
	e.Chinese, e.English, e.Type, e.Check = model.Chinese, model.English, model.Type, model.Check
	e.Codes, e.By, e.basePatterns = model.Codes, model.By, model.allPatterns()
}
