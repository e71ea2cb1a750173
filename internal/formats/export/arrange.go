package export

import (
	"slices"

	"searchd/catalog"
	"searchd/internal/metadata/fieldpath"
	"searchd/internal/metadata/profile"
)

// element is an element of a standard, with a record's content.
type element struct {
	*profile.Element
	text     string
	children []*element
	// uses points at the marks of the values and extensions that it was made from.
	uses []*bool
	// missing has the paths of the mandatory children for which there is no value.
	missing  []string
	offTable bool
}

// sound reports whether the element and all in it keep their standard.
func (e *element) sound() bool {
	return e.missing == nil && !e.offTable && !slices.ContainsFunc(e.children, func(child *element) bool { return !child.sound() })
}

func (e *element) marks() bool {
	return (e.Field != nil && e.Field.IsMarking()) || slices.ContainsFunc(e.children, (*element).marks)
}

// arranger puts a record's values into a standard's elements. It makes none up.
type arranger struct {
	// converting is true if the record came in another standard.
	converting bool
	// whole is true if the record is to be written with any faults that it came with.
	whole bool
}

func (a arranger) entity(e *profile.Element, entry *fieldpath.Entry) *element {
	entity := &element{Element: e}
	for _, child := range e.Children {
		entity.children = append(entity.children, a.chosen(child, a.candidates(child, entry))...)
	}
	if a.converting {
		entity.pairCodes()
	}
	entity.noteMissing()
	return entity
}

func (e *element) child(of *profile.Element) *element {
	if i := slices.IndexFunc(e.children, func(child *element) bool { return child.Element == of }); i >= 0 {
		return e.children[i]
	}
	return nil
}

func (e *element) noteMissing() {
	for _, child := range e.Children {
		required := child.Required
		if when := child.RequiredWhen; when != nil {
			sibling := e.child(child.Sibling(when.Element))
			required = required || (sibling != nil && slices.Contains(when.Is, sibling.text))
		}
		if required && e.child(child) == nil {
			e.missing = append(e.missing, child.Path)
		}
	}
}

// pairCodes looks up the code for a name, and the name for a code, where the standard asks for both.
func (e *element) pairCodes() {
	for _, code := range e.Children {
		if code.CodeOf == "" {
			continue
		}
		for _, pair := range [][2]*profile.Element{{code.Sibling(code.CodeOf), code}, {code, code.Sibling(code.CodeOf)}} {
			stated, lacking := e.child(pair[0]), pair[1]
			if stated == nil || stated.offTable || e.child(lacking) != nil {
				continue
			}
			entries := slices.DeleteFunc(slices.Clone(code.Table.Entries), func(c *profile.Code) bool { return !c.IsSpelled(stated.By, stated.text) })
			if len(entries) == 1 {
				e.children = append(e.children, &element{Element: lacking, text: entries[0].Spelled(lacking.By)})
			}
		}
	}
	slices.SortStableFunc(e.children, func(a, b *element) int { return a.Order - b.Order })
}

// candidates returns all that an entry has for an element.
func (a arranger) candidates(e *profile.Element, entry *fieldpath.Entry) []*element {
	var found []*element
	switch {
	case e.IsExtension():
		for _, extension := range entry.Extensions {
			if declared := declaredElement(e, extension.Extension); declared != nil {
				declared.uses, found = []*bool{&extension.Used}, append(found, declared)
			}
		}
	case e.Type != profile.Entity:
		for _, value := range entry.At(e.Field) {
			found = append(found, valueElement(e, value))
		}
	case e.Field != nil:
		for _, inner := range entry.EntriesOf(e.Field) {
			found = append(found, a.entity(e, inner))
		}
	case e.Children[0].Role != "":
		found = linkGroups(e, entry)
	default:
		found = append(found, a.entity(e, entry))
	}
	return slices.DeleteFunc(found, func(c *element) bool { return c.text == "" && len(c.children) == 0 })
}

// chosen leaves out the candidates that would break the standard, unless they
// are markings, or the standard requires the element and has no better one.
func (a arranger) chosen(e *profile.Element, candidates []*element) []*element {
	if !a.whole && (!e.Required || slices.ContainsFunc(candidates, (*element).sound)) {
		candidates = slices.DeleteFunc(candidates, func(c *element) bool {
			kept := c.sound() || c.marks() || (e.Required && c.fitsTables())
			return !kept
		})
	}
	most := e.Max
	if e.Parent.Key != "" {
		most = 1 // more would be read as another item's
	}
	if most > 0 && len(candidates) > most && (!a.whole || e.Parent.Key != "") {
		return candidates[:most]
	}
	return candidates
}

// fitsTables reports whether all that the element lacks is values: a second provider without a phone is still a provider.
func (e *element) fitsTables() bool {
	return !e.offTable && !slices.ContainsFunc(e.children, func(child *element) bool { return !child.fitsTables() })
}

func valueElement(e *profile.Element, value *fieldpath.Value) *element {
	written := &element{Element: e, text: value.Text, uses: []*bool{&value.Used}}
	written.spell()
	return written
}

// spell writes a value as the element's code table has it.
func (e *element) spell() {
	if e.Table == nil {
		return
	}
	switch entry := e.Table.Meaning(e.text); {
	case entry == nil || !e.Allows(entry):
		e.offTable = !e.Table.Open || e.Only != nil
	case e.By == "code" && entry.HasCode(e.text):
		// As it is: 3 beside 内部 is not 003.
	default:
		e.text = entry.Spelled(e.By)
	}
}

// declaredElement returns an extension as the element that a profile declares for it, or nil if it is another.
func declaredElement(e *profile.Element, extension catalog.Extension) *element {
	if extension.Name != e.Name {
		return nil
	}
	declared := &element{Element: e}
	if e.Type != profile.Entity {
		declared.text = extension.Value
		declared.spell()
		return declared
	}
	for _, child := range e.Children {
		for _, inner := range extension.Children {
			if part := declaredElement(child, inner); part != nil {
				declared.children = append(declared.children, part)
			}
		}
	}
	declared.noteMissing()
	return declared
}

// linkGroups writes links under the element for their role. It starts a new group where one would lose their order.
func linkGroups(e *profile.Element, record *fieldpath.Entry) []*element {
	var groups []*element
	latest := len(e.Children)
	for _, link := range record.EntriesOf(e.Children[0].Field.Entity) {
		roles, addresses := link.At(fieldpath.Find("links.role")), link.At(e.Children[0].Field)
		i := slices.IndexFunc(e.Children, func(child *profile.Element) bool { return len(roles) > 0 && child.Role == roles[0].Text })
		if i < 0 || len(addresses) == 0 {
			continue
		}
		if i < latest {
			groups = append(groups, &element{Element: e})
		}
		address, group := valueElement(e.Children[i], addresses[0]), groups[len(groups)-1]
		address.uses, group.children, latest = append(address.uses, &roles[0].Used), append(group.children, address), i
	}
	for _, group := range groups {
		group.noteMissing()
	}
	return groups
}
