package bleve

import (
	"cmp"

	"searchd/index/internal/engine"
	"searchd/index/internal/segment"
)

// A bound node is run in one of three ways: list, keep and mark. The rarest part of a query lists its documents, and
// the others only look those up. All go by ascending number, count hidden and deleted documents too, and stop short
// once the search is given up.

// list returns the documents that match, as the last part taken of the scratch's numbers.
func (p *segmentSearch) list(n *node) []uint32 {
	numbers := &p.scratch.numbers
	switch {
	case n.size == 0:
		return numbers.take(0)
	case n.kind == termNode && n.mask == 0:
		return n.postings.Docs(numbers.take(n.size))
	case n.kind == termNode:
		return numbers.trim(n.postings.DocsWith(n.mask, numbers.take(n.size)))
	case n.kind == anyNode || n.kind == prefixNode:
		if only := n.only(); only != nil {
			return p.list(only)
		}
		defer p.scratch.words.rewind(p.scratch.words.used)
		set := p.emptySet()
		p.mark(n, nil, set)
		return numbers.trim(set.List(numbers.take(n.size)))
	case n.kind == allNode && len(n.parts) > 0:
		docs := p.list(n.parts[0])
		for _, part := range n.parts[1:] {
			docs = p.keep(part, docs)
		}
		return numbers.trim(docs)
	default:
		return numbers.trim(p.keep(n, ascending(numbers.take(p.Len()))))
	}
}

// keep returns those of some documents that match, in their own array.
func (p *segmentSearch) keep(n *node, docs []uint32) []uint32 {
	if n.size == 0 || len(docs) == 0 || p.ctx.Err() != nil {
		return docs[:0]
	}
	switch n.kind {
	case termNode:
		return p.keepWithTerm(n, docs)
	case factNode, textNode:
		return n.test(p, docs)
	case allNode:
		for _, part := range n.parts {
			docs = p.keep(part, docs)
		}
		return docs
	case notNode:
		return p.keepMarked(n.parts[0], docs, 0)
	default:
		if only := n.only(); only != nil {
			return p.keep(only, docs)
		}
		return p.keepMarked(n, docs, 1)
	}
}

func (p *segmentSearch) keepMarked(n *node, docs []uint32, wanted int) []uint32 {
	defer p.scratch.words.rewind(p.scratch.words.used)
	set := p.emptySet()
	p.mark(n, docs, set)
	return set.Keep(docs, docs, wanted)
}

// mark adds to a set the matches among some documents, or among all if those are nil. It may add other matches.
func (p *segmentSearch) mark(n *node, among []uint32, set segment.Bits) {
	numbers := &p.scratch.numbers
	defer numbers.rewind(numbers.used)
	switch {
	case n.size == 0 || p.ctx.Err() != nil:
	case n.kind == anyNode || n.kind == prefixNode:
		for _, part := range n.parts {
			p.mark(part, among, set)
		}
	case n.kind == termNode && n.mask == 0 && (among == nil || n.postings.CostOfAdding() < 4*len(among)):
		n.postings.AddTo(set)
	case among == nil || n.size < len(among):
		set.Add(p.list(n)...)
	default:
		set.Add(p.keep(n, numbers.clone(among))...)
	}
}

func (p *segmentSearch) emptySet() segment.Bits {
	return p.scratch.words.zeros(segment.WordsFor(p.Len()))
}

func (p *segmentSearch) keepWithTerm(n *node, docs []uint32) []uint32 {
	if set := n.postings.Bits(); set != nil && n.mask == 0 {
		return set.Keep(docs, docs, 1)
	}
	numbers := &p.scratch.numbers
	defer numbers.rewind(numbers.used)
	places, codes := n.postings.Find(docs, numbers.take(len(docs)), numbers.take(len(docs)))
	kept := 0
	for i, place := range places {
		if docs[kept] = docs[place]; n.postings.Palette[codes[i]]&n.mask != 0 || n.mask == 0 {
			kept++
		}
	}
	return docs[:kept]
}

func (p *segmentSearch) keepBetween(q engine.Between, docs []uint32) []uint32 {
	if q.From > q.To {
		return docs[:0]
	}
	kept, dates := 0, p.Dates
	for _, doc := range docs { // the fact's branch is predicted, and the outcome has none
		var fact uint32
		switch q.Fact {
		case engine.Begin:
			fact = dates[doc].Begin
		case engine.End:
			fact = dates[doc].End
		case engine.TitleLength:
			fact = uint32(p.Lengths[doc].Units[engine.Title])
		default:
			fact = cmp.Or(dates[doc].Published, p.Date[doc])
		}
		docs[kept] = doc
		kept += int((uint64(fact-q.From) - uint64(q.To-q.From) - 1) >> 63)
	}
	return docs[:kept]
}
