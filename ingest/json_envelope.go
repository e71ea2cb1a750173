package ingest

import (
	"regexp"
	"slices"
	"strings"

	"searchd/internal/text/message"
)

// An API gives its records in a list inside an envelope, like {"code": 0, "data": {"list": […]}}.

// knownColumns says whether an object has a title, and how many other columns that describe a resource.
// A member called "name" is no title by itself, since objects of every kind have one.
func (j *jsonReader) knownColumns(n *node) (titled bool, others int) {
	named := false
	for _, child := range n.children {
		switch c := j.columns.find(nil, child.name); {
		case c.fills("title") && len(child.children) == 0:
			titled, named = titled || !c.isVague(), named || c.isVague()
		case c.fills("abstract", "providers", "providers.name", "published", "updated", "keywords", "frequency", "categories", "resource_id"):
			others++
		}
	}
	return titled || (named && others > 0), others
}

// listNames are the names under which an object that has a title of its own may still be an envelope.
var listNames = []string{"data", "dataset", "datasets", "list", "records", "result", "results", "rows", "数据", "数据集", "记录"}

// aside matches the members of an envelope that describe who asked, or what can be chosen.
var aside = regexp.MustCompile(`^(user|operator|contact|creator|dept|org|error|meta|page|facet|filter|用户|联系人|部门)`)

func (j *jsonReader) hasProvider(n *node) bool {
	return slices.ContainsFunc(n.children, func(child *node) bool { return j.columns.find(nil, child.name).fills("providers", "providers.name") })
}

// holds reports whether a member of an object is a record or has records in it.
func (j *jsonReader) holds(parent, member *node) bool {
	if len(member.children) == 0 {
		return false
	}
	titled, others := j.knownColumns(parent)
	if c := j.columns.find(nil, member.name); c.place != nil && c.place.Path != "title" && (member.name != "items" || titled || others > 0) {
		return false
	}
	if titled && (!member.listed || !slices.Contains(listNames, strings.ToLower(member.name))) {
		return false
	}
	isRecord, theirs := j.knownColumns(member)
	if aside.MatchString(member.key()) {
		return false
	}
	return (isRecord && (!titled || theirs >= max(others, 1) && !j.hasProvider(parent))) || (!isRecord && j.isEnvelope(member))
}

func (j *jsonReader) isEnvelope(n *node) bool {
	if n.envelope == 0 {
		if n.envelope = -1; slices.ContainsFunc(n.children, func(member *node) bool { return j.holds(n, member) }) {
			n.envelope = 1
		}
	}
	return n.envelope > 0
}

// lists returns the names of an envelope's members that have records, and the markings that hold for those.
func (j *jsonReader) lists(envelope *node, outer []*node) (names map[string]bool, markings []*node) {
	names, markings = map[string]bool{}, slices.Clip(outer)
	for _, member := range envelope.children {
		names[member.name] = names[member.name] || j.holds(envelope, member)
	}
	for _, member := range envelope.children {
		if names[member.name] {
			continue
		}
		if marking := withoutLists(member); marking.restricts() {
			markings = append(markings, marking)
		}
	}
	return names, markings
}

// withoutLists leaves out the lists inside a member, such as the values of a facet.
func withoutLists(n *node) *node {
	kept := &node{name: n.name, text: n.text, line: n.line}
	for _, child := range n.children {
		if !child.listed {
			kept.children = append(kept.children, withoutLists(child))
		}
	}
	return kept
}

// unwrap passes on the records of an object that was read whole.
func (j *jsonReader) unwrap(n *node, markings []*node) {
	if !j.isEnvelope(n) {
		j.record(n, markings)
		return
	}
	names, inherited := j.lists(n, markings)
	held := slices.DeleteFunc(slices.Clone(n.children), func(member *node) bool { return !names[member.name] })
	if only := held[0]; len(held) == 1 && n.listed && !only.listed && !j.isEnvelope(only) {
		// A row that has its title in an object is one record, with all that stands beside that.
		n.children = slices.Concat(only.children, slices.DeleteFunc(n.children, func(member *node) bool { return member == only }))
		j.record(n, markings)
		return
	}
	for _, member := range held {
		j.unwrap(member, inherited)
	}
}

// enter starts on the first list of an envelope that is too large or too broken to
// be read whole. It returns where the list's first value is, or false if there is no such list.
func (j *jsonReader) enter(envelope *node) (offset int, ok bool) {
	markings := j.markings
	for depth := 1; j.isEnvelope(envelope); depth++ {
		var names map[string]bool
		names, markings = j.lists(envelope, markings)
		envelope = envelope.children[slices.IndexFunc(envelope.children, func(member *node) bool { return names[member.name] })]
		if envelope.listed && envelope.start >= j.base {
			j.envelopes = append(j.envelopes, openEnvelope{depth: depth, openArrays: j.openArrays, markings: j.markings})
			j.markings, j.openArrays = markings, j.openArrays+1
			return envelope.start, true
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
	markings   []*node
}

// leave reads the rest of an envelope, from the end of its list, and returns where to go on.
func (j *jsonReader) leave(offset int) int {
	open, known := j.envelopes[len(j.envelopes)-1], j.markings
	j.envelopes = j.envelopes[:len(j.envelopes)-1]
	j.release(offset)
	rest, end, err := j.parse(offset, strings.Repeat(`{"":`, open.depth)+"0")
	var look func(n *node)
	look = func(n *node) {
		_, markings := j.lists(n, nil)
		for _, marking := range markings {
			if marking.name != "" && !slices.ContainsFunc(known, func(k *node) bool { return k.name == marking.name && k.text == marking.text }) {
				j.report(Error, j.lineAt(offset), message.New("late-marking", marking.name))
				j.markings = append(slices.Clip(j.markings), marking)
			}
		}
		if len(n.children) > 0 && n.children[0].name == "" {
			look(n.children[0])
		}
	}
	if look(rest); err != nil {
		if first, ok := j.enter(rest); ok {
			j.envelopes[len(j.envelopes)-1].markings = open.markings
			return first
		}
		broken := j.describe(err, j.lineAt(offset))
		j.report(Error, broken.line, broken.text)
		j.openArrays = 0
		return j.drain()
	}
	if j.isEnvelope(rest) {
		j.unwrap(rest, j.markings)
	}
	j.markings = open.markings
	return end
}
