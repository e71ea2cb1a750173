package ingest

import (
	"bytes"
	"cmp"
	"slices"

	"searchd/dictionaries"
	"searchd/internal/text/message"
)

// This file tells records from the wrapper around them. A wrapper can have any
// shape, so an element is a record by what it holds.

// frame is an element that is still open.
type frame struct {
	*node
	tag    string // as written, with its prefix
	offset int
	text   []byte
	// known counts the children that are top-level elements of a profile, but not one like the last again.
	known     int
	lastKnown string
	titled    bool
	// records counts the records found inside; recordTag is the tag of those that are children.
	records   int
	recordTag string
	// envelope is the name of the children that hold records.
	envelope string
}

// foundRecord waits until the next one is found, so that a marking that follows
// it in its envelope is seen.
type foundRecord struct {
	*node
	original []byte
	wrappers []*frame
	broken   *fault
}

// begun reports whether the element at a depth already looks like a record.
func (x *xmlReader) begun(depth int) bool {
	f := x.stack[depth]
	if f.known == 0 || isFieldPart(f.node) {
		return false
	}
	return f.titled || x.signs.isRoot(f.name) || (f.known >= 2 && !x.signs.topLevel[f.key()].entity)
}

// expected reports whether the element at a depth is named as a record would be.
func (x *xmlReader) expected(depth int) bool {
	return x.signs.isRoot(x.stack[depth].name) || x.stack[depth].tag == x.stack[depth-1].recordTag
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
			return f.titled && (f.tag == x.stack[outer].tag || x.signs.isRoot(f.name))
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
		x.found(f, x.data[max(f.offset-x.base, 0):end-x.base], nil)
		x.release(end)
		return
	}
	f, parent := x.pop()
	if f.records > 0 {
		x.sweep(f)
		return
	}
	if f.name == parent.envelope {
		x.emptyEnvelope(f.node)
		return
	}
	parent.children = append(parent.children, f.node)
	x.countSign(parent, f.node)
	if parent.records > 1 && !x.begun(len(x.stack)-1) && f.restricts() {
		x.report(Error, f.line, message.New("late-marking", f.tag))
	}
}

func (x *xmlReader) countSign(parent *frame, child *node) {
	key := child.key()
	if name, _ := fieldParts(child); name != "" {
		key = dictionaries.NameKey(name)
	}
	if sign, known := x.signs.topLevel[key]; known && key != parent.lastKnown {
		parent.known, parent.lastKnown, parent.titled = parent.known+1, key, parent.titled || sign.title
	}
}

func (x *xmlReader) pop() (f, parent *frame) {
	f, x.stack = x.stack[len(x.stack)-1], x.stack[:len(x.stack)-1]
	f.node.text = trim(mendedText(string(f.text)))
	f.padded = len(f.node.text) != len(f.text) && (!f.hasElements() || len(bytes.Trim(f.text, " \t\r\n")) > 0)
	return f, x.stack[len(x.stack)-1]
}

// found takes a record that has just left the stack.
func (x *xmlReader) found(f *frame, original []byte, broken *fault) {
	var wrappers []*frame
	for depth, outer := range x.stack {
		// A record that lost its end tag does not lend its markings to the next ones.
		if outer.tag != f.tag || !x.begun(depth) {
			wrappers = append(wrappers, outer)
		}
	}
	// Earlier siblings of the same name were records too, though nothing in them showed it.
	parent := x.stack[len(x.stack)-1]
	var earlier []*node
	parent.children = slices.DeleteFunc(parent.children, func(n *node) bool {
		if n.name == f.name {
			earlier = append(earlier, n)
		}
		return n.name == f.name
	})
	for depth, outer := range x.stack[:len(x.stack)-1] {
		outer.envelope = x.stack[depth+1].name
		outer.children = slices.DeleteFunc(outer.children, func(n *node) bool {
			if n.name == outer.envelope {
				x.emptyEnvelope(n)
			}
			return n.name == outer.envelope
		})
	}
	for _, n := range earlier {
		x.flush()
		x.pending = &foundRecord{node: n}
	}
	x.flush()
	x.pending = &foundRecord{node: f.node, original: original, wrappers: wrappers, broken: broken}
	parent.recordTag = f.tag
	for depth, outer := range x.stack {
		if outer.records++; !x.begun(depth) {
			x.sweep(outer)
		}
	}
}

// sweep frees what a wrapper holds besides records, and keeps only its markings.
func (x *xmlReader) sweep(wrapper *frame) {
	wrapper.children = slices.DeleteFunc(wrapper.children, func(n *node) bool {
		if n.restricts() {
			return false
		}
		x.passOver(n)
		return true
	})
}

func (x *xmlReader) passOver(n *node) {
	if len(n.children) > 0 && !x.passedOver[n.name] {
		x.passedOver[n.name] = true
		x.report(Warning, n.line, message.New("not-a-record", n.name))
	}
}

// emptyEnvelope drops an element whose like hold records. Its markings are not its neighbours'.
func (x *xmlReader) emptyEnvelope(n *node) {
	if n.restricts() {
		x.report(Error, n.line, message.New("lone-marking", n.name))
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
		for _, n := range wrapper.children {
			if n.restricts() {
				record.children = append(record.children, n)
			}
		}
	}
	b := mapElements(x.profiles, record.node, x.options.Validate)
	warnings, broken := mendings(record.original, record.line, x.hasDTD)
	b.faults = append(b.faults, warnings...)
	x.emit(b, record.line, record.original, cmp.Or(record.broken, broken))
}

// abandon gives up the record at a depth, with what was salvaged of it, or else with what was read.
func (x *xmlReader) abandon(depth int, broken *fault, salvaged *node) {
	for len(x.stack) > depth+1 {
		f, parent := x.pop()
		parent.children = append(parent.children, f.node)
	}
	f, _ := x.pop()
	if salvaged != nil {
		f.children = salvaged.children
	}
	x.found(f, nil, broken)
}

// abandonUnclosed empties the stack from a depth on, and reports whether a record was left open there.
func (x *xmlReader) abandonUnclosed(from int) (sawRecord bool) {
	for depth := len(x.stack) - 1; depth >= from; depth-- {
		if f := x.stack[depth]; x.begun(depth) {
			x.abandon(depth, errorAt(f.line, message.New("xml-unclosed", f.tag)), nil)
			sawRecord = true
		}
	}
	x.stack = x.stack[:min(from, len(x.stack))]
	return sawRecord
}
