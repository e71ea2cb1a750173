package jsonfile

import (
	"regexp"
	"slices"
	"strings"

	"searchd/ingest/internal/columns"
	"searchd/ingest/internal/draft"
	"searchd/ingest/internal/nested"
	"searchd/internal/text/message"
)

// An API gives its records in a list inside an envelope, like {"code": 0, "data": {"list": […]}}.

// knownColumns says whether an object has a title, and how many other columns that describe a resource.
// A member called "name" is no title by itself, since objects of every kind have one.
func (j *jsonReader) knownColumns(n *draft.Node) (titled bool, others int) {
	named := false
	for _, child := range n.Children {
		switch c := j.columns.Find(nil, child.Name); {
		case c.Fills("title") && nested.HasText(child):
			titled, named = titled || !c.IsVague(), named || c.IsVague()
		case c.Fills("abstract", "providers", "providers.name", "published", "updated", "keywords", "frequency", "categories", "resource_id"),
			n.Listed && (c.Fills("links.url", "sharing.type") || (c.Fills("items") && child.Name != "items")):
			others++
		}
	}
	return titled || (named && others > 0), others
}

// listNames are the names under which an object that has a title of its own may still be an envelope.
var listNames = []string{"data", "dataset", "datasets", "list", "records", "result", "results", "rows", "数据", "数据集", "记录"}

// aside matches the members of an envelope that describe who asked, or what can be chosen.
var aside = regexp.MustCompile(`^(user|operator|contact|creator|dept|org|error|meta|page|facet|filter|用户|联系人|部门)`)

func (j *jsonReader) hasProvider(n *draft.Node) bool {
	return slices.ContainsFunc(n.Children, func(child *draft.Node) bool {
		return j.columns.Find(nil, child.Name).Fills("providers", "providers.name")
	})
}

func (j *jsonReader) hasItems(n *draft.Node) bool {
	return slices.ContainsFunc(n.Children, func(child *draft.Node) bool { return child.Listed && j.columns.Find(nil, child.Name).Fills("items") })
}

// holds reports whether a member of an object is a record or has records in it.
func (j *jsonReader) holds(parent, member *draft.Node) bool {
	if len(member.Children) == 0 {
		return false
	}
	if member.Name == "@graph" {
		return true
	}
	titled, others := j.knownColumns(parent)
	if member.Listed && columns.Is("resource-list", columns.PlainName(member.Name)) && j.columns.Find(nil, member.Name).By != columns.ByMapping {
		// A catalog has a title and a publisher too, but only it has a list of such a name.
		if isRecord, _ := j.knownColumns(member); isRecord {
			return true
		}
	}
	if c := j.columns.Find(nil, member.Name); c.Field != nil && c.Field.Path != "title" && !mayHold(member, c, titled || others > 0) {
		return false
	}
	if titled && (!member.Listed || !slices.Contains(listNames, strings.ToLower(member.Name))) {
		return false
	}
	isRecord, theirs := j.knownColumns(member)
	if aside.MatchString(member.Key()) {
		return false
	}
	return (isRecord && (!titled || theirs >= max(others, 1) && !j.hasProvider(parent))) || (!isRecord && j.isEnvelope(member))
}

// mayHold reports whether a member that is named as a record's items are may be an envelope's list, or the object that has a row's fields.
func mayHold(member *draft.Node, c columns.Column, inRecord bool) bool {
	return !inRecord && (member.Name == "items" || (c.Fills("items") && !member.Listed))
}

func (j *jsonReader) isEnvelope(n *draft.Node) bool {
	if n.Envelope == 0 {
		if n.Envelope = -1; slices.ContainsFunc(n.Children, func(member *draft.Node) bool { return j.holds(n, member) }) {
			n.Envelope = 1
		}
	}
	return n.Envelope > 0
}

// lists returns the names of an envelope's members that have records, and the markings and the provider that hold for those.
func (j *jsonReader) lists(envelope *draft.Node, outer []*draft.Node) (names map[string]bool, markings []*draft.Node) {
	names, markings = map[string]bool{}, slices.Clip(outer)
	for _, member := range envelope.Children {
		names[member.Name] = names[member.Name] || j.holds(envelope, member)
	}
	for _, member := range envelope.Children {
		if names[member.Name] {
			continue
		}
		if marking := withoutLists(member); marking.Restricts() || nested.IsProvider(j.columns, member) {
			markings = append(markings, marking)
		}
	}
	return names, markings
}

// withoutLists leaves out the lists inside a member, such as the values of a facet.
func withoutLists(n *draft.Node) *draft.Node {
	kept := &draft.Node{Name: n.Name, Text: n.Text, Line: n.Line}
	for _, child := range n.Children {
		if !child.Listed {
			kept.Children = append(kept.Children, withoutLists(child))
		}
	}
	return kept
}

// unwrap passes on the records of an object that was read whole.
func (j *jsonReader) unwrap(n *draft.Node, markings []*draft.Node) {
	if !j.isEnvelope(n) {
		j.record(n, markings)
		return
	}
	names, inherited := j.lists(n, markings)
	held := slices.DeleteFunc(slices.Clone(n.Children), func(member *draft.Node) bool { return !names[member.Name] })
	if only := held[0]; len(held) == 1 && (n.Listed || j.hasItems(n)) && !only.Listed && !j.isEnvelope(only) {
		// A row that has its title in an object is one record, with all that stands beside that.
		n.Children = slices.Concat(only.Children, slices.DeleteFunc(n.Children, func(member *draft.Node) bool { return member == only }))
		j.record(n, markings)
		return
	}
	for _, member := range held {
		j.unwrap(member, inherited)
	}
}

// enter starts on the first list of an envelope that is too large or too broken to
// be read whole. It returns where the list's first value is, or false if there is no such list.
func (j *jsonReader) enter(envelope *draft.Node) (offset int, ok bool) {
	markings := j.markings
	for depth := 1; j.isEnvelope(envelope); depth++ {
		var names map[string]bool
		names, markings = j.lists(envelope, markings)
		envelope = envelope.Children[slices.IndexFunc(envelope.Children, func(member *draft.Node) bool { return names[member.Name] })]
		if envelope.Listed && envelope.Start >= j.Base {
			j.envelopes = append(j.envelopes, openEnvelope{depth: depth, openArrays: j.openArrays, markings: j.markings})
			j.markings, j.openArrays = markings, j.openArrays+1
			return envelope.Start, true
		}
	}
	return 0, false
}

// openEnvelope is an envelope whose list is being read.
type openEnvelope struct {
	// depth counts the objects around the list.
	depth int
	// What the reader had outside it.
	openArrays int
	markings   []*draft.Node
}

// leave reads the rest of an envelope, from the end of its list, and returns where to go on.
func (j *jsonReader) leave(offset int) int {
	open, known := j.envelopes[len(j.envelopes)-1], j.markings
	j.envelopes = j.envelopes[:len(j.envelopes)-1]
	j.Release(offset)
	rest, end, err := j.parse(offset, strings.Repeat(`{"":`, open.depth)+"0")
	var look func(n *draft.Node)
	look = func(n *draft.Node) {
		_, markings := j.lists(n, nil)
		for _, marking := range markings {
			if marking.Name != "" && marking.Restricts() && !slices.ContainsFunc(known, func(k *draft.Node) bool { return k.Name == marking.Name && k.Text == marking.Text }) {
				j.Report(draft.Error, j.LineAt(offset), message.New("late-marking", marking.Name))
				j.markings = append(slices.Clip(j.markings), marking)
			}
		}
		if len(n.Children) > 0 && n.Children[0].Name == "" {
			look(n.Children[0])
		}
	}
	if look(rest); err != nil {
		if first, ok := j.enter(rest); ok {
			j.envelopes[len(j.envelopes)-1].markings = open.markings
			return first
		}
		broken := j.describe(err, j.LineAt(offset))
		j.Report(draft.Error, broken.Line, broken.Text)
		j.openArrays = 0
		return j.Drain()
	}
	if j.isEnvelope(rest) {
		j.unwrap(rest, j.markings)
	}
	j.markings = open.markings
	return end
}
