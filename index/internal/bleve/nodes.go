package bleve

import (
	"cmp"
	"fmt"
	"slices"

	"searchd/index/internal/document"
	"searchd/index/internal/engine"
	"searchd/index/internal/segment"
)

// node is a query as it is run. Its size and the order of its parts are for the segment that it was last bound to.
type node struct {
	kind  nodeKind
	parts []*node
	// size is at least the number of documents that it matches, and at most that of all.
	size int

	// A term has the number of its key, and the bits of the frequencies in its fields, or none for any field.
	key      int
	mask     document.Frequencies
	postings *segment.Postings
	prefix   engine.Prefix
	// test keeps those of some documents that pass, in their own array.
	test func(part *segmentSearch, docs []uint32) []uint32
}

type nodeKind uint8

// Of parts of one size, those of the earlier kinds are tried first.
const (
	termNode nodeKind = iota
	factNode
	prefixNode
	anyNode
	allNode
	notNode
	textNode
)

// number gives each key of a search a place in the segments' lists.
func (s *search) number(key string) int {
	number, known := s.numbers[key]
	if !known {
		number = len(s.keys)
		s.numbers[key], s.keys = number, append(s.keys, key)
	}
	return number
}

// compile notes a query that it does not know in the search's failure.
func (s *search) compile(query engine.Query, fields engine.FieldSet) *node {
	switch q := query.(type) {
	case engine.Term:
		if fields != 0 {
			return &node{kind: termNode, key: s.number(document.Key(q)), mask: maskOf(fields)}
		}
	case engine.Prefix:
		if fields != 0 {
			return &node{kind: prefixNode, prefix: q, mask: maskOf(fields)}
		}
	case engine.Phrase:
		return s.compilePhrase(q, fields)
	case engine.Has:
		return s.compileValues(q.Facet, []string{q.Value})
	case engine.Between:
		return &node{kind: factNode, test: func(part *segmentSearch, docs []uint32) []uint32 { return part.keepBetween(q, docs) }}
	case engine.In:
		return s.compile(q.Query, fields&(1<<q.Field))
	case engine.Not:
		return &node{kind: notNode, parts: []*node{s.compile(q.Query, fields)}}
	case engine.And:
		return s.compileGroup(allNode, q, fields)
	case engine.Or:
		return s.compileGroup(anyNode, q, fields)
	default:
		s.failure = fmt.Errorf("%T is not a query", query)
	}
	return &node{kind: anyNode}
}

func maskOf(fields engine.FieldSet) (mask document.Frequencies) {
	for f, most := range document.FrequencyMax {
		if fields != engine.AllFields && fields>>f&1 != 0 {
			mask |= most << document.FrequencyShift[f]
		}
	}
	return mask
}

func (s *search) compileGroup(kind nodeKind, queries []engine.Query, fields engine.FieldSet) *node {
	if len(queries) == 1 {
		return s.compile(queries[0], fields)
	}
	group := &node{kind: kind, parts: make([]*node, 0, len(queries))}
	for _, query := range queries {
		if part := s.compile(query, fields); part.kind == kind {
			group.parts = append(group.parts, part.parts...)
		} else {
			group.parts = append(group.parts, part)
		}
	}
	return group
}

// bind prepares a node for this segment, and returns its size.
func (p *segmentSearch) bind(n *node) int {
	n.size = p.Len()
	switch n.kind {
	case termNode:
		n.postings = p.postings(n.key)
		n.size = n.postings.Count
	case prefixNode:
		n.parts, n.size = nil, 0
		for postings := range p.PostingsBetween(string(n.prefix), engine.EndOf(n.prefix)) {
			n.parts, n.size = append(n.parts, &node{mask: n.mask, postings: &postings, size: postings.Count}), min(n.size+postings.Count, p.Len())
		}
	case anyNode:
		n.size = 0
		for _, part := range n.parts {
			n.size = min(n.size+p.bind(part), p.Len())
		}
	case allNode:
		for _, part := range n.parts {
			if n.size = min(n.size, p.bind(part)); n.size == 0 {
				return 0
			}
		}
		slices.SortFunc(n.parts, func(a, b *node) int { return cmp.Or(a.size-b.size, int(a.kind)-int(b.kind)) })
	case notNode:
		p.bind(n.parts[0])
	case factNode, textNode:
	}
	return n.size
}

// only returns the one part of a group of alternatives that can match here, or nil.
func (n *node) only() (only *node) {
	for _, part := range n.parts {
		if part.size > 0 && only != nil {
			return nil
		} else if part.size > 0 {
			only = part
		}
	}
	return only
}
