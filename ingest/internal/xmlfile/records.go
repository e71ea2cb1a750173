package xmlfile

import (
	"bytes"
	"cmp"
	"slices"

	"searchd/dictionaries"
	"searchd/ingest/internal/clean"
	"searchd/ingest/internal/draft"
	"searchd/internal/metadata/profile"
	"searchd/internal/text/message"
)

// This file tells records from the wrapper around them. A wrapper can have any
// shape, so an element is a record by what it holds.

// frame is an element that is still open.
type frame struct {
	*draft.Node
	tag    string // as written, with its prefix
	offset int
	text   []byte
	// known counts the children that are top-level elements of a profile, but not one like the last again.
	known     int
	lastKnown string
	titled    bool
	// deep is set if the element is a record of a standard whose parts look like records themselves.
	deep *profile.Profile
	// records counts the records found inside; recordTag is the tag of those that are children.
	records   int
	recordTag string
	// envelope is the name of the children that hold records.
	envelope string
}

// foundRecord waits until the next one is found, so that a marking that follows
// it in its envelope is seen.
type foundRecord struct {
	*draft.Node
	deep     *profile.Profile
	original []byte
	wrappers []*frame
	broken   *draft.Fault
}

// begun reports whether the element at a depth already looks like a record.
func (x *xmlReader) begun(depth int) bool {
	f := x.stack[depth]
	if f.deep != nil {
		return true
	}
	if f.known == 0 || isFieldPart(f.Node) {
		return false
	}
	return f.titled || x.signs.isRoot(f.Name) || (f.known >= 2 && !x.signs.topLevel[f.Key()].entity)
}

// expected reports whether the element at a depth is named as a record would be.
func (x *xmlReader) expected(depth int) bool {
	return x.signs.isRoot(x.stack[depth].Name) || x.stack[depth].tag == x.stack[depth-1].recordTag
}

// openRecord returns the depth of the record being read, or 0 between records.
func (x *xmlReader) openRecord() int {
	found := 0
	for depth := 1; depth < len(x.stack); depth++ {
		switch f := x.stack[depth]; {
		case f.records > 0:
		case x.begun(depth):
			return depth
		case x.expected(depth):
			found = depth
		}
	}
	return found
}

// isRecord reports whether the innermost element, now complete, is a record.
func (x *xmlReader) isRecord() bool {
	depth := len(x.stack) - 1
	f := x.stack[depth]
	if f.deep != nil {
		return true
	}
	if slices.ContainsFunc(x.stack[:depth], func(outer *frame) bool { return outer.deep != nil && outer.records == 0 }) {
		return false
	}
	if f.records > 0 {
		return f.titled && (f.known >= 2 || x.expected(depth))
	}
	if f.known == 0 && !x.expected(depth) {
		return false
	}
	for outer := 1; outer < depth; outer++ {
		switch {
		case x.stack[outer].records > 0:
		case x.begun(outer):
			// This is a part of that record, unless that one has lost its end tag.
			return f.titled && (f.tag == x.stack[outer].tag || x.signs.isRoot(f.Name))
		case x.expected(outer) && f.known < 2 && !x.expected(depth):
			return false
		}
	}
	return x.begun(depth) || x.expected(depth)
}

// close ends the innermost element, whose end tag ends at an offset.
func (x *xmlReader) close(end int) {
	if f := x.stack[len(x.stack)-1]; x.isRecord() {
		x.pop()
		x.found(f, x.Data[max(f.offset-x.Base, 0):end-x.Base], nil)
		x.Release(end)
		return
	}
	f, parent := x.pop()
	if f.records > 0 {
		x.sweep(f)
		return
	}
	if f.Name == parent.envelope {
		x.emptyEnvelope(f.Node)
		return
	}
	parent.Children = append(parent.Children, f.Node)
	x.countSign(parent, f.Node)
	if parent.records > 1 && !x.begun(len(x.stack)-1) && f.Restricts() {
		x.Report(draft.Error, f.Line, message.New("late-marking", f.tag))
	}
}

func (x *xmlReader) countSign(parent *frame, child *draft.Node) {
	key := child.Key()
	if name, _ := fieldParts(child); name != "" {
		key = dictionaries.NameKey(name)
	}
	if sign, known := x.signs.topLevel[key]; known && key != parent.lastKnown {
		parent.known, parent.lastKnown, parent.titled = parent.known+1, key, parent.titled || sign.title
	}
}

func (x *xmlReader) pop() (f, parent *frame) {
	f, x.stack = x.stack[len(x.stack)-1], x.stack[:len(x.stack)-1]
	f.Text = clean.Trim(mendedText(string(f.text)))
	f.Padded = len(f.Text) != len(f.text) && (!f.HasElements() || len(bytes.Trim(f.text, " \t\r\n")) > 0)
	return f, x.stack[len(x.stack)-1]
}

// found takes a record that has just left the stack.
func (x *xmlReader) found(f *frame, original []byte, broken *draft.Fault) {
	var wrappers []*frame
	for depth, outer := range x.stack {
		// A record that lost its end tag does not lend its markings to the next ones.
		if outer.tag != f.tag || !x.begun(depth) {
			wrappers = append(wrappers, outer)
		}
	}
	// Earlier siblings of the same name were records too, though nothing in them showed it.
	parent := x.stack[len(x.stack)-1]
	var earlier []*draft.Node
	parent.Children = slices.DeleteFunc(parent.Children, func(n *draft.Node) bool {
		if n.Name == f.Name {
			earlier = append(earlier, n)
		}
		return n.Name == f.Name
	})
	for depth, outer := range x.stack[:len(x.stack)-1] {
		outer.envelope = x.stack[depth+1].Name
		outer.Children = slices.DeleteFunc(outer.Children, func(n *draft.Node) bool {
			if n.Name == outer.envelope {
				x.emptyEnvelope(n)
			}
			return n.Name == outer.envelope
		})
	}
	for _, n := range earlier {
		x.flush()
		x.pending = &foundRecord{Node: n}
	}
	x.flush()
	x.pending = &foundRecord{Node: f.Node, deep: f.deep, original: original, wrappers: wrappers, broken: broken}
	parent.recordTag = f.tag
	for depth, outer := range x.stack {
		if outer.records++; !x.begun(depth) {
			x.sweep(outer)
		}
	}
}

// sweep frees what a wrapper holds besides records, and keeps only its markings.
func (x *xmlReader) sweep(wrapper *frame) {
	wrapper.Children = slices.DeleteFunc(wrapper.Children, func(n *draft.Node) bool {
		if n.Restricts() {
			return false
		}
		x.passOver(n)
		return true
	})
}

func (x *xmlReader) passOver(n *draft.Node) {
	if len(n.Children) > 0 && !x.passedOver[n.Name] {
		x.passedOver[n.Name] = true
		x.Report(draft.Warning, n.Line, message.New("not-a-record", n.Name))
	}
}

// emptyEnvelope drops an element whose like hold records. Its markings are not its neighbours'.
func (x *xmlReader) emptyEnvelope(n *draft.Node) {
	if n.Restricts() {
		x.Report(draft.Error, n.Line, message.New("lone-marking", n.Name))
	} else {
		x.passOver(n)
	}
}

// flush passes on the waiting record, with the markings of the elements around it.
func (x *xmlReader) flush() {
	record := x.pending
	if record == nil {
		return
	}
	x.pending = nil
	for _, wrapper := range record.wrappers {
		for _, n := range wrapper.Children {
			if n.Restricts() {
				record.Children = append(record.Children, n)
			}
		}
	}
	var b *draft.Builder
	if record.deep != nil {
		b = mapDeep(record.deep, record.Node)
	} else {
		b = mapElements(x.writable, record.Node, x.Validate)
	}
	warnings, broken := mendings(record.original, record.Line, x.hasDTD)
	b.Faults = append(b.Faults, warnings...)
	x.Emit(b, record.Line, record.original, cmp.Or(record.broken, broken))
}

// abandon gives up the record at a depth, with what was salvaged of it, or else with what was read.
func (x *xmlReader) abandon(depth int, broken *draft.Fault, salvaged *draft.Node) {
	for len(x.stack) > depth+1 {
		f, parent := x.pop()
		parent.Children = append(parent.Children, f.Node)
	}
	f, _ := x.pop()
	if salvaged != nil {
		f.Children = salvaged.Children
	}
	x.found(f, nil, broken)
}

// abandonUnclosed empties the stack from a depth on, and reports whether a record was left open there.
func (x *xmlReader) abandonUnclosed(from int) (sawRecord bool) {
	for depth := len(x.stack) - 1; depth >= from; depth-- {
		if f := x.stack[depth]; x.begun(depth) {
			x.abandon(depth, draft.ErrorAt(f.Line, message.New("xml-unclosed", f.tag)), nil)
			sawRecord = true
		}
	}
	x.stack = x.stack[:min(from, len(x.stack))]
	return sawRecord
}
