package nested

import (
	"cmp"
	"slices"
	"strings"

	"searchd/ingest/internal/clean"
	"searchd/ingest/internal/columns"
	"searchd/ingest/internal/draft"
	"searchd/internal/metadata/fieldpath"
)

// unfolder lays the members of a tree out as cells. It changes no node that it is given.
type unfolder struct{ *columns.Reader }

func unfold(r *columns.Reader, row *draft.Node) *draft.Node {
	u, flat := unfolder{r}, &draft.Node{Line: row.Line}
	var members []*draft.Node
	files := distributions{unfolder: u}
	for _, n := range row.Children {
		switch name := columns.PlainName(n.Name); {
		case u.Find(nil, n.Name).By == columns.ByMapping:
			members = append(members, n)
		case n.Name == "isopen" && (row.Child("license_id") != nil || row.Child("metadata_modified") != nil || row.Child("resources") != nil):
			members = append(members, renamed(n, "license_isopen")) // in CKAN it says only whether the licence is on a list
		case name == "temporal" || name == "temporalCoverage":
			members = append(members, period(n)...)
		case name == "spatial" && columns.HasChinese(n.Text) && !strings.HasPrefix(n.Text, "{"):
			members = append(members, renamed(n, "spatial.area"))
		case len(n.Children) == 0:
			members = append(members, n)
		case columns.Is("distributions", name) || name == "schema":
			members = append(members, files.add(n))
		default:
			members = append(members, u.pair(n))
		}
	}
	flat.Children = slices.Concat(u.members(nil, members), files.cells, files.newItems(row))
	return flat
}

func renamed(n *draft.Node, name string) *draft.Node {
	return &draft.Node{Name: name, Text: n.Text, Line: n.Line, Children: n.Children, Listed: n.Listed}
}

func withText(n *draft.Node, text string) *draft.Node {
	return &draft.Node{Name: n.Name, Text: text, Line: n.Line, Listed: n.Listed}
}

// kept returns a node that is kept as an extension, whatever its name.
func kept(n *draft.Node) *draft.Node {
	n = renamed(n, n.Name)
	n.Column = &columns.Column{}
	return n
}

// pair turns {"key": "更新频率", "value": "每月"} into the cell that it stands for, if that is a known one.
func (u unfolder) pair(n *draft.Node) *draft.Node {
	key, value := n.TextOf("key"), n.TextOf("value")
	if len(n.Children) != 2 || value == "" || !u.IsListed(key) || u.Find(nil, n.Name).Field != nil {
		return n
	}
	if c := u.Find(nil, key); c.Field == nil || c.Fills("title", "id", "resource_id", "metadata_id") {
		return n
	}
	return &draft.Node{Name: key, Text: value, Line: n.Line}
}

// period reads "2020-01-01/2020-12-31", or an object with a start and an end.
func period(n *draft.Node) []*draft.Node {
	begin, end, _ := strings.Cut(n.Text, "/")
	for _, child := range n.Children {
		switch text := cmp.Or(child.Text, child.TextOf("@value")); columns.PlainName(child.Name) {
		case "startDate", "start":
			begin = text
		case "endDate", "end":
			end = text
		}
	}
	cells := []*draft.Node{n}
	for _, bound := range [][2]string{{"period.begin", begin}, {"period.end", end}} {
		if day, ok := clean.Date(bound[1]); ok {
			cells = append(cells, &draft.Node{Name: bound[0], Text: day, Line: n.Line})
		}
	}
	return cells
}

// members returns the members of a row, or of an object that stands for an entity, with plain values where they have a field.
func (u unfolder) members(entity *fieldpath.Field, members []*draft.Node) []*draft.Node {
	var cells []*draft.Node
	var foreign []int
	inChinese := map[string]bool{}
	for _, n := range members {
		c := u.Find(entity, n.Name)
		if c.Field == nil || n.Column != nil {
			cells = append(cells, n)
			continue
		}
		for _, v := range versions(n) {
			if v.language != "" && !columns.Is("chinese", v.language) && !c.Fills("keywords") && !c.Field.IsMarking() {
				foreign = append(foreign, len(cells))
			} else if v.language != "" || columns.HasChinese(v.Text) {
				inChinese[n.Name] = true
			}
			cells = append(cells, u.plain(entity, c, v.Node)...)
		}
	}
	for _, i := range foreign {
		if inChinese[cells[i].Name] {
			cells[i] = kept(cells[i])
		}
	}
	return cells
}

// version is a value in one language, or in none that is stated.
type version struct {
	*draft.Node
	language string
}

func isLanguage(name string) bool { return columns.Is("chinese", name) || columns.Is("foreign", name) }

// HasText reports whether a member is text, in one language or in several.
func HasText(n *draft.Node) bool { return len(versions(n)[0].Children) == 0 }

// versions reads {"zh": "…", "en": "…"} and {"@value": "…", "@language": "zh"}.
func versions(n *draft.Node) []version {
	if value := n.Child("@value"); value != nil && len(value.Children) == 0 {
		return []version{{withText(n, value.Text), n.TextOf("@language")}}
	}
	if len(n.Children) == 0 || slices.ContainsFunc(n.Children, func(child *draft.Node) bool { return len(child.Children) > 0 || !isLanguage(child.Name) }) {
		return []version{{Node: n}}
	}
	var all []version
	for _, child := range n.Children {
		all = append(all, version{&draft.Node{Name: n.Name, Text: child.Text, Line: n.Line, Listed: child.Listed}, child.Name})
	}
	return all
}

// plain returns what is to be read of a value: the term that an address or an object names, or an entity with plain members.
func (u unfolder) plain(entity *fieldpath.Field, c columns.Column, n *draft.Node) []*draft.Node {
	isTerm := c.Fills("frequency", "formats", "languages", "opening.type")
	address := cmp.Or(n.Text, n.TextOf("@id"))
	switch {
	case c.Fills("links.url", "id") && n.Child("@id") != nil:
		return []*draft.Node{withText(n, address)}
	case isTerm && strings.Contains(address, "://") && (!c.Fills("formats") || termOf(n) == ""):
		return []*draft.Node{withText(n, address[strings.LastIndexAny(strings.TrimRight(address, "/"), "/#")+1:])}
	case c.Fills("providers.name") && entity == nil && strings.Contains(address, "://") && len(n.Children) < 2:
		return []*draft.Node{kept(n)}
	case len(n.Children) == 0:
		return []*draft.Node{n}
	case c.Fills("frequency") && termOf(n) == "":
		return []*draft.Node{withText(n, intervalOf(n)), kept(n)}
	case (isTerm && !c.Field.IsMarking() || c.Scheme != "" || c.Fills("keywords")) && termOf(n) != "":
		term := withText(n, termOf(n))
		if term.Listed = true; len(n.Children) == 1 {
			return []*draft.Node{term}
		}
		return []*draft.Node{term, kept(n)}
	case entity == nil && c.Fills("providers", "providers.name", "items"):
		own := fieldpath.Find(strings.TrimSuffix(c.Field.Path, ".name"))
		whole := renamed(n, n.Name)
		whole.Children = u.members(own, n.Children)
		return []*draft.Node{whole}
	default:
		return []*draft.Node{n}
	}
}

// termOf returns what an object calls the term that it is, in Chinese if it can.
func termOf(n *draft.Node) (term string) {
	for _, child := range n.Children {
		if !columns.Is("term-label", columns.PlainName(child.Name)) {
			continue
		}
		for _, v := range versions(child) {
			// In CKAN a name is only a part of an address.
			if term == "" || (!columns.HasChinese(term) && (columns.HasChinese(v.Text) || child.Name == "title")) {
				term = cmp.Or(v.Text, term)
			}
		}
	}
	return term
}

// intervalOf reads a frequency that is given as a count and a unit, as in Taiwan's standard.
func intervalOf(n *draft.Node) string {
	count, unit := "", ""
	for _, child := range n.Children {
		switch {
		case child.Key() == "frequency" && draft.IsNumber(child.Text):
			count = child.Text
		case clean.FrequencyOf(child.Text) != "":
			unit = child.Text
		}
	}
	if both := "每" + count + unit; clean.FrequencyOf(both) != "" {
		return both
	}
	return unit
}
