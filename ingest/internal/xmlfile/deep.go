package xmlfile

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"searchd/catalog"
	"searchd/ingest/internal/columns"
	"searchd/ingest/internal/draft"
	"searchd/internal/metadata/profile"
)

// ISO 19115 nests its elements deeply, and puts each inside one for its type. This
// file brings such a record to the two levels that a profile describes.

// noteDeep marks the record that the element which has just opened shows to be of such a standard.
func (x *xmlReader) noteDeep() {
	depth := len(x.stack) - 1
	f, parent := x.stack[depth], x.stack[depth-1]
	for _, p := range x.readOnly {
		isSign := depth > 1 && parent.deep == nil && parent.records == 0 && !parent.titled && slices.ContainsFunc(p.Signs, func(sign string) bool { return isNamed(f.Node, sign) })
		switch {
		case slices.Contains(p.Roots, f.Name):
			f.deep = p
		case isSign && !slices.ContainsFunc(x.stack[:depth], func(outer *frame) bool { return outer.deep != nil && outer.records == 0 }):
			parent.deep = p
		}
	}
}

func mapDeep(p *profile.Profile, record *draft.Node) *draft.Builder {
	m := &profileMapper{draft.NewBuilder(p.Standard)}
	m.Profile = p
	flatten(p, record)
	liftClasses(p, record)
	m.bind(p.Top, record)
	m.entity(record)
	r := m.Record
	named := func(parties []catalog.Party) bool {
		return slices.ContainsFunc(parties, func(party catalog.Party) bool { return party.Name != "" })
	}
	if !named(r.Providers) && named(r.Maintainers) {
		// Only the contact for the metadata is mandatory.
		for _, party := range r.Maintainers {
			r.Providers = append(r.Providers, catalog.Party{Name: party.Name})
		}
	}
	r.Providers = mergeParties(r.Providers)
	for i := range r.Categories {
		r.Categories[i].Scheme = cmp.Or(r.Categories[i].Scheme, catalog.PortalScheme)
	}
	r.Languages = slices.Compact(r.Languages)
	return m.Builder
}

// mergeParties lists a body once, though it has several roles, and before the persons who name none.
func mergeParties(parties []catalog.Party) []catalog.Party {
	var bodies, persons []catalog.Party
	seen := map[string]bool{}
	for _, party := range parties {
		if party.Name != "" && !seen[party.Name] {
			bodies, seen[party.Name] = append(bodies, party), true
		} else if party.Name = ""; party.Contact != "" || party.Phones != nil || party.Emails != nil {
			persons = append(persons, party)
		}
	}
	return append(bodies, persons...)
}

var (
	// typeName is that of an element which stands for a type, like CI_Citation and CharacterString.
	typeName = regexp.MustCompile(`^([A-Z]{2,3}_\w+|CharacterString|LocalisedCharacterString|Anchor|Date|DateTime|URL|Decimal|Real|Integer|Boolean|LanguageCode|languageCode|\w+Cd|TimePeriod)$`)
	// plumbing are the attributes that only say how a value is written.
	plumbing = []string{"@codeList", "@codeSpace", "@id", "@isoType", "@nilReason", "@locale", "@Sync"}
)

// flatten replaces the elements below a node that stand for types, and those that only group, by what they hold.
func flatten(p *profile.Profile, n *draft.Node) {
	var children []*draft.Node
	for _, child := range n.Children {
		flatten(p, child)
		switch {
		case slices.Contains(plumbing, child.Name), child.IsEmpty():
		case (child.Name == "@codeListValue" || child.Name == "@value") && typeName.MatchString(n.Name):
			n.Text = child.Text
		case child.Name == "PT_FreeText":
			children = append(children, chooseLanguage(n, child)...)
		case slices.Contains(p.Groups, child.Name) && child.Text == "":
			children = append(children, child.Children...)
		case typeName.MatchString(child.Name) && !slices.Contains(p.KeptTypes, child.Name):
			n.Text, children = strings.TrimSpace(n.Text+"\n"+child.Text), append(children, child.Children...)
		default:
			children = append(children, nameByType(p, child))
		}
	}
	n.Children = children
}

// liftClasses repeats at the top of a record the security classes that stand deeper in it, as those of a source do.
func liftClasses(p *profile.Profile, record *draft.Node) {
	var look func(n *draft.Node)
	look = func(n *draft.Node) {
		for _, child := range n.Children {
			if e := p.Top.Child(child.Key()); e != nil && e.FieldPath == "security.class" && n != record && e.Table.Find(child.Text) != nil {
				record.Children = append(record.Children, &draft.Node{Name: child.Name, Text: child.Text, Line: child.Line})
			}
			look(child)
		}
	}
	look(record)
}

// chooseLanguage gives an element its Chinese text, if it has one in several languages. It returns the others, to be kept.
func chooseLanguage(n, texts *draft.Node) []*draft.Node {
	for _, text := range texts.Children {
		if n.Text == "" || (!columns.HasChinese(n.Text) && columns.HasChinese(text.Text)) {
			n.Text, text.Text = text.Text, n.Text
		}
		text.Name = "@text"
	}
	return slices.DeleteFunc(texts.Children, (*draft.Node).IsEmpty)
}

// nameByType turns a date with the type publication into the element publication.
func nameByType(p *profile.Profile, n *draft.Node) *draft.Node {
	kinds := p.Table("DateType")
	if len(n.Children) != 2 || kinds == nil {
		return n
	}
	for i, child := range n.Children {
		if kind := kinds.Find(child.Text); kind != nil && strings.HasSuffix(child.Key(), "datetype") {
			return &draft.Node{Name: kind.English, Text: n.Children[1-i].Text, Line: n.Line}
		}
	}
	return n
}
