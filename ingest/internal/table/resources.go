package table

import (
	"slices"
	"strings"

	"searchd/dictionaries"
	"searchd/ingest/internal/columns"
	"searchd/ingest/internal/draft"
	"searchd/ingest/internal/stream"
	"searchd/internal/formats/workbook"
	"searchd/internal/text/message"
)

// mostHeld is how many bytes of rows wait: for further rows of their resources, which
// may be on another sheet, and for a marking at the foot of the table.
const mostHeld = 8 << 20

// resources gathers the rows of a file into records. In the 1272 layout a resource has
// a row for each item, which repeats its cells, has them merged, or leaves them blank.
type resources struct {
	*draft.File
	held     []*resource // the oldest first
	heldSize int
	byName   map[string][]*resource // by title, and by identifier
	latest   *resource
	released map[*table]bool
	// latestRows counts the resources since the latest header, which is latestLayout's.
	latestLayout *layout
	latestRows   int
	// hasList is true if a sheet lists resources without their items.
	hasList bool
	joining
}

// resource is the rows of one record.
type resource struct {
	table    *table
	row      *draft.Node
	original []byte
	// identity has, by field, the values that tell resources of one title apart.
	identity map[string]string
	// seen has the cells and items that the resource has already.
	seen     map[[2]string]bool
	hasItems bool
	faults   []draft.Fault
	broken   *draft.Fault
	// shown is true once a row that is not hidden has named it.
	shown bool
	// isForm is true if it was read from labels, which the list of names that ids depend on was not made for.
	isForm bool
	// keys are what a row of items may name it by, and offered is true once they have been counted.
	keys    []string
	offered bool
	// inDictionary is true if the markings in its rows have been given to its items.
	inDictionary bool
}

func newResource(t *table, line int) *resource {
	return &resource{table: t, row: &draft.Node{Line: line, Children: slices.Concat(t.markings, t.section)}, identity: map[string]string{}, seen: map[[2]string]bool{}}
}

// identifying are the fields in which two rows of one resource cannot differ.
var identifying = []string{"title", "resource_id", "metadata_id", "id", "providers.name", "abstract", "links.url"}

func identityOf(cells []*draft.Node) map[string]string {
	identity, ranks := map[string]string{}, map[string]int{}
	for _, n := range cells {
		if c := n.Column; c.Fills(identifying...) && !dictionaries.IsEmpty(n.Text) && (c.Field.Path != "id" || !draft.IsNumber(n.Text)) {
			if rank, taken := ranks[c.Field.Path]; !taken || c.Rank < rank {
				identity[c.Field.Path], ranks[c.Field.Path] = dictionaries.Key(n.Text), c.Rank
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

func (s *resources) add(t *table, row *tableRow, cells []*draft.Node, original []byte) {
	identity := identityOf(cells)
	hasItems := t.header.has("items", "items.name")
	r := s.owner(t, row, identity, hasItems)
	if r == nil {
		r = newResource(t, row.Number)
		r.keys, r.inDictionary = keysOf(t.header, cells), t.kind == aDictionary
		s.hold(r)
		if sibling := s.latest; hasItems && sibling != nil && sibling.hasItems && sibling.identity["title"] == identity["title"] &&
			(identity["providers.name"] == "" || identity["providers.name"] == sibling.identity["providers.name"]) {
			// It may be more of that resource after all, and leave its markings blank as such rows do.
			r.row.Children = append(r.row.Children, sibling.markings(cells)...)
		}
	} else {
		r.row.Children, r.original = append(r.row.Children, r.unseen(slices.Concat(t.markings, t.section))...), append(r.original, '\n')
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
	r.shown = r.shown || (!row.Hidden && (len(identity) > 0 || len(r.original) == 0))
	r.original = append(r.original, original...)
	s.grown(r, len(original))
}

func (s *resources) hold(r *resource) {
	if s.latestLayout != r.table.layout {
		s.latestLayout, s.latestRows = r.table.layout, 0
	}
	s.held, s.latestRows = append(s.held, r), s.latestRows+1
}

// lone returns the resource of the latest table, if that had only one.
func (s *resources) lone() *resource {
	if s.latestRows == 1 {
		return s.latest
	}
	return nil
}

// grown notes that a resource has more bytes, and passes on the oldest if too many are held.
func (s *resources) grown(r *resource, bytes int) {
	s.heldSize, s.latest = s.heldSize+bytes, r
	for len(s.held) > 1 && s.heldSize > mostHeld {
		s.release()
	}
}

// owner returns the resource that a row is a further row of, or nil.
func (s *resources) owner(t *table, row *tableRow, identity map[string]string, hasItems bool) *resource {
	const mostCompared = 50
	merged := row.MergingOf(t.header.anchor)&workbook.FromAbove != 0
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
func (r *resource) markings(others []*draft.Node) []*draft.Node {
	return slices.DeleteFunc(slices.Clone(r.row.Children), func(n *draft.Node) bool {
		return n.Name == "items" || !n.Restricts() || slices.ContainsFunc(others, func(other *draft.Node) bool { return other.Name == n.Name })
	})
}

func (r *resource) unseen(cells []*draft.Node) []*draft.Node {
	return slices.DeleteFunc(slices.Clone(cells), func(n *draft.Node) bool {
		key := [2]string{n.Name, n.Text}
		if len(n.Children) > 0 {
			key[1] = n.Children[0].Name + "\x00" + n.Children[0].Text
		}
		if n.Unseen {
			key[0] += "\x00"
		}
		seen := r.seen[key]
		r.seen[key] = true
		return seen
	})
}

func (r *resource) take(t *table, row *tableRow, cells []*draft.Node, hasItems bool) {
	if r.broken == nil {
		r.broken = row.broken
	}
	warn := func(element string, text message.Text) {
		r.faults = append(r.faults, draft.Fault{Sheet: t.sheet, Line: row.Number, Severity: draft.Warning, Element: element, Text: text})
	}
	if row.Uncalculated != nil {
		warn("", message.New("uncalculated", row.uncalculated()))
	}
	if width := len(t.header.headings); row.delimited && t.form == nil && len(row.Cells) < width && !strings.HasPrefix(t.header.headings[len(row.Cells)].name, "#") {
		warn("", message.New("row-short", len(row.Cells), width))
	}
	var own, ofItem []*draft.Node
	for _, n := range cells {
		if n.Column.IsOfItem() && (hasItems || n.Column.Scheme == columns.ItemExtension) {
			ofItem = append(ofItem, n)
		} else {
			own = append(own, n)
		}
	}
	own = r.unseen(own)
	for _, n := range own {
		if n.Column.Fills("sharing.type", "opening.type") && r.seen[[2]string{n.Heading}] && !n.Unseen {
			warn(n.Name, draft.About("rows-disagree", n))
		}
	}
	for _, n := range own {
		r.seen[[2]string{n.Heading}] = r.seen[[2]string{n.Heading}] || !n.Unseen
	}
	r.row.Children, r.hasItems = append(r.row.Children, own...), r.hasItems || hasItems
	r.row.Children = append(r.row.Children, r.items(ofItem)...)
}

// restrict adds markings to the resources of a table, and reports whether none had been passed on without them.
func (s *resources) restrict(t *table, markings []*draft.Node) bool {
	for _, r := range s.held {
		if r.table == t {
			r.row.Children = append(r.row.Children, markings...)
		}
	}
	for _, group := range s.groups {
		if group.table == t {
			group.row.Children = append(group.row.Children, markings...)
		}
	}
	return !s.released[t]
}

func (s *resources) release() {
	s.offerKeys()
	r := s.held[0]
	s.held[0], s.held, s.heldSize = nil, s.held[1:], s.heldSize-len(r.original)
	for _, name := range names(r.identity) {
		if r.isForm {
			break // no further row is looked for
		}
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
	if s.claimItems(r); r.inDictionary {
		r.row.Children = append(r.row.Children, r.markingsOfAllItems()...)
	}
	s.pass(r)
}

// pass makes a record of a resource.
func (s *resources) pass(r *resource) {
	if r.broken == nil && len(r.original) > stream.MaxRecordBytes {
		r.broken = draft.PastLimit(r.row.Line, stream.ErrTooLarge)
	}
	written := r.row
	if r.isForm {
		written = nil
	}
	b := draft.MapRow(r.table.columns.Reader, r.row, written)
	if !r.shown {
		if b.Record.HiddenReason() == "" {
			return
		}
		r.broken = draft.ErrorAt(r.row.Line, message.New("row-hidden-marked")) // its markings still reach a stored record
	}
	b.Sheet = r.table.sheet
	for _, fault := range r.faults {
		b.Note(fault)
	}
	s.Emit(b, r.row.Line, r.original, r.broken)
}

func (s *resources) flush() {
	for len(s.held) > 0 {
		s.release()
	}
	s.settleUnclaimed()
}
