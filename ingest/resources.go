package ingest

import (
	"slices"
	"strings"

	"searchd/dictionaries"
	"searchd/internal/formats/workbook"
	"searchd/internal/metadata/fieldpath"
	"searchd/internal/text/message"
)

// mostHeld is how many bytes of rows wait: for further rows of their resources, which
// may be on another sheet, and for a marking at the foot of the table.
const mostHeld = 8 << 20

// resources gathers the rows of a file into records. In the 1272 layout a resource has
// a row for each item, which repeats its cells, has them merged, or leaves them blank.
type resources struct {
	*file
	held     []*resource // the oldest first
	heldSize int
	byName   map[string][]*resource // by title, and by identifier
	latest   *resource
	released map[*table]bool
}

// resource is the rows of one record.
type resource struct {
	table    *table
	row      *node
	original []byte
	// identity has, by place, the values that tell resources of one title apart.
	identity map[string]string
	// seen has the cells and items that the resource has already.
	seen     map[[2]string]bool
	hasItems bool
	faults   []fault
	broken   *fault
}

// identifying are the places in which two rows of one resource cannot differ.
var identifying = []string{"title", "resource_id", "metadata_id", "id", "providers.name", "abstract", "links.url"}

func identityOf(cells []*node) map[string]string {
	identity, ranks := map[string]string{}, map[string]int{}
	for _, n := range cells {
		if c := n.column; c.fills(identifying...) && !dictionaries.IsEmpty(n.text) && (c.place.Path != "id" || !isNumber(n.text)) {
			if rank, taken := ranks[c.place.Path]; !taken || c.rank < rank {
				identity[c.place.Path], ranks[c.place.Path] = dictionaries.Key(n.text), c.rank
			}
		}
	}
	return identity
}

func (r *resource) agrees(identity map[string]string) bool {
	for path, value := range identity {
		if own, stated := r.identity[path]; stated && own != value {
			return false
		}
	}
	return true
}

func names(identity map[string]string) (names []string) {
	for _, path := range identifying[:3] {
		if value, stated := identity[path]; stated {
			names = append(names, path+value)
		}
	}
	return names
}

func (s *resources) add(t *table, row *tableRow, cells []*node, original []byte) {
	identity := identityOf(cells)
	hasItems := slices.ContainsFunc(t.header.headings, func(h heading) bool { return h.fills("items", "items.name") && h.scheme == "" })
	r := s.owner(t, row, identity, hasItems)
	if r == nil {
		r = &resource{table: t, row: &node{line: row.Number, children: slices.Concat(t.markings, t.section)}, identity: map[string]string{}, seen: map[[2]string]bool{}}
		s.held = append(s.held, r)
		if sibling := s.latest; hasItems && sibling != nil && sibling.hasItems && sibling.identity["title"] == identity["title"] &&
			(identity["providers.name"] == "" || identity["providers.name"] == sibling.identity["providers.name"]) {
			// It may be more of that resource after all, and leave its markings blank as such rows do.
			r.row.children = append(r.row.children, sibling.markings(cells)...)
		}
	} else {
		r.row.children, r.original = append(r.row.children, r.unseen(slices.Concat(t.markings, t.section))...), append(r.original, '\n')
	}
	for path, value := range identity {
		if _, known := r.identity[path]; known {
			continue
		}
		if slices.Contains(identifying[:3], path) {
			if s.byName == nil {
				s.byName = map[string][]*resource{}
			}
			s.byName[path+value] = append(s.byName[path+value], r)
		}
		r.identity[path] = value
	}
	r.take(t, row, cells, hasItems)
	r.original, s.heldSize, s.latest = append(r.original, original...), s.heldSize+len(original), r
	for len(s.held) > 1 && s.heldSize > mostHeld {
		s.release()
	}
}

// owner returns the resource that a row is a further row of, or nil.
func (s *resources) owner(t *table, row *tableRow, identity map[string]string, hasItems bool) *resource {
	const mostCompared = 50
	merged := row.MergingOf(t.title)&workbook.FromAbove != 0
	if r := s.latest; r != nil && r.table == t && merged && hasItems && (identity["resource_id"] == "" || identity["resource_id"] == r.identity["resource_id"]) {
		return r
	}
	if r := s.latest; r != nil && r.table == t && (hasItems || merged) && r.agrees(identity) &&
		(names(identity) == nil || slices.ContainsFunc(names(identity), func(name string) bool { return slices.Contains(names(r.identity), name) })) {
		return r
	}
	for _, name := range names(identity) {
		alike := s.byName[name]
		for _, r := range slices.Backward(alike[max(0, len(alike)-mostCompared):]) {
			if (hasItems || r.hasItems) && r.agrees(identity) {
				return r
			}
		}
	}
	return nil
}

// markings returns the resource's restricting cells, of the columns in which other cells have nothing.
func (r *resource) markings(others []*node) []*node {
	return slices.DeleteFunc(slices.Clone(r.row.children), func(n *node) bool {
		return n.name == "items" || !n.restricts() || slices.ContainsFunc(others, func(other *node) bool { return other.name == n.name })
	})
}

func (r *resource) unseen(cells []*node) []*node {
	return slices.DeleteFunc(slices.Clone(cells), func(n *node) bool {
		key := [2]string{n.name, n.text}
		if len(n.children) > 0 {
			key[1] = n.children[0].name + "\x00" + n.children[0].text
		}
		seen := r.seen[key]
		r.seen[key] = true
		return seen
	})
}

func (r *resource) take(t *table, row *tableRow, cells []*node, hasItems bool) {
	if r.broken == nil {
		r.broken = row.broken
	}
	warn := func(element string, text message.Text) {
		r.faults = append(r.faults, fault{sheet: t.sheet, line: row.Number, severity: Warning, element: element, text: text})
	}
	if row.Uncalculated != nil {
		warn("", message.New("uncalculated", strings.Join(row.Uncalculated, ", ")))
	}
	if width := len(t.header.headings); row.delimited && len(row.Cells) < width && !strings.HasPrefix(t.header.headings[len(row.Cells)].name, "#") {
		warn("", message.New("row-short", len(row.Cells), width))
	}
	var own, ofItem []*node
	for _, n := range cells {
		if n.column.isOfItem() && (hasItems || n.column.scheme == itemExtension) {
			ofItem = append(ofItem, n)
		} else {
			own = append(own, n)
		}
	}
	own = r.unseen(own)
	for _, n := range own {
		if n.column.fills("sharing.type", "opening.type") && r.seen[[2]string{n.heading}] {
			warn(n.name, about("rows-disagree", n))
		}
	}
	for _, n := range own {
		r.seen[[2]string{n.heading}] = true
	}
	r.row.children, r.hasItems = append(r.row.children, own...), r.hasItems || hasItems
	r.row.children = append(r.row.children, r.items(ofItem)...)
}

// items returns the items in the cells of one row. A cell may list several, and the other cells then hold for each.
func (r *resource) items(cells []*node) []*node {
	var details []*node
	var named *node
	signature := ""
	for _, n := range cells {
		if signature += n.heading + "\x00" + n.text + "\x00"; n.column.scheme == itemExtension {
			n.column = &column{}
		}
		if n.column.fills("items", "items.name") && named == nil {
			named = n
		} else {
			details = append(details, n)
		}
	}
	if r.seen[[2]string{"", signature}] || len(cells) == 0 {
		return nil
	}
	r.seen[[2]string{"", signature}] = true
	item := func(children []*node) *node {
		return &node{name: "items", line: cells[0].line, column: &column{place: fieldpath.Find("items"), by: byName}, children: children}
	}
	if named == nil || dictionaries.IsEmpty(named.text) {
		// Markings beside no item may be meant for the one above, so they hold for all.
		for i, n := range details {
			if n.column.place != nil {
				details[i] = underPlace(n.column.place, n)
			}
			details[i].column = &column{}
		}
		return details
	}
	names := []string{named.text}
	if !slices.ContainsFunc(details, func(n *node) bool { return n.column.fills("items.data_type", "items.data_format") }) {
		names = splitList(named.text, false, "\r\n\t", ",，;；|", "、")
	}
	var items []*node
	for _, name := range names {
		key := &node{name: named.name, heading: named.heading, text: name, line: named.line, column: &column{place: fieldpath.Find("items.name"), by: named.column.by}}
		items = append(items, item(append([]*node{key}, details...)))
	}
	return items
}

// restrict adds markings to the resources of a table, and reports whether none had been passed on without them.
func (s *resources) restrict(t *table, markings []*node) bool {
	for _, r := range s.held {
		if r.table == t {
			r.row.children = append(r.row.children, markings...)
		}
	}
	return !s.released[t]
}

func (s *resources) release() {
	r := s.held[0]
	s.held[0], s.held, s.heldSize = nil, s.held[1:], s.heldSize-len(r.original)
	for _, name := range names(r.identity) {
		if s.byName[name] = slices.DeleteFunc(s.byName[name], func(other *resource) bool { return other == r }); len(s.byName[name]) == 0 {
			delete(s.byName, name)
		}
	}
	if s.released == nil {
		s.released = map[*table]bool{}
	}
	if s.released[r.table] = true; s.latest == r {
		s.latest = nil
	}
	if r.broken == nil && len(r.original) > maxRecordBytes {
		r.broken = pastLimit(r.row.line, errTooLarge)
	}
	b := r.table.columns.mapRow(r.row)
	b.sheet = r.table.sheet
	for _, fault := range r.faults {
		b.note(fault)
	}
	s.emit(b, r.row.line, r.original, r.broken)
}

func (s *resources) flush() {
	for len(s.held) > 0 {
		s.release()
	}
}
