package segment

import (
	"bytes"
	"maps"
	"slices"

	"searchd/index/internal/document"
)

// Builder makes a segment in memory, of documents from one document.Cutter. Its zero value has none.
type Builder struct {
	rows  []row
	terms [][]document.CountedTerm
	// keys and counts go by the terms' numbers.
	keys    []string
	counts  []uint32
	columns map[string]*columnBuilder
	posted  []postedColumn
	set     []uint32
}

type columnBuilder struct {
	*columnDraft
	places map[string]uint32
	last   []string
}

// Add gives a document the next number.
func (b *Builder) Add(d *document.Document) {
	r := row{id: d.ID, derived: d.Derived, texts: textOf(d.Texts), lengths: Lengths{Units: d.Facts.Lengths}, date: d.Facts.Date, dates: d.Dates, sequence: d.Sequence}
	for audience, term := range document.AudienceTerms {
		if slices.Contains(d.SeenBy, term) {
			r.lengths.SeenBy |= 1 << audience
		}
	}
	if len(d.Keys) > len(b.keys) {
		b.keys, b.counts = slices.Clip(d.Keys), append(b.counts, make([]uint32, len(d.Keys)-len(b.keys))...)
	}
	for _, term := range d.Terms {
		b.counts[term.Number]++
	}
	for _, f := range d.Facets {
		for column := range columnsFor(f) {
			if len(column.Values) > 0 {
				b.addValues(column)
			}
		}
	}
	b.rows, b.terms = append(b.rows, r), append(b.terms, d.Terms)
}

func (b *Builder) addValues(f document.FacetValues) {
	c := b.columns[f.Name]
	if c == nil {
		if c = (&columnBuilder{columnDraft: newColumnDraft(), places: map[string]uint32{}}); b.columns == nil {
			b.columns = map[string]*columnBuilder{}
		}
		b.columns[f.Name] = c
	}
	if len(c.setOf) == len(b.rows) && slices.Equal(c.last, f.Values) { // as neighbours often have
		c.setOf = append(c.setOf, c.setOf[len(c.setOf)-1])
		return
	}
	b.set, c.last = b.set[:0], f.Values
	for _, value := range f.Values {
		place, known := c.places[value]
		if !known {
			place = uint32(len(c.values))
			c.places[value], c.values = place, append(c.values, value)
		}
		b.set = append(b.set, place)
	}
	c.fill(len(b.rows))
	c.setOf = append(c.setOf, c.number(b.set))
}

// Len counts the documents.
func (b *Builder) Len() int { return len(b.rows) }

// finish returns the segment. The builder cannot be used again.
func (b *Builder) finish() (*Segment, error) {
	for name, c := range b.columns {
		c.fill(len(b.rows))
		c.sort()
		b.postValues(name, c.columnDraft)
	}
	const bytesOfADocument = 1600 // about
	file := bytes.NewBuffer(make([]byte, 0, bytesOfADocument*len(b.rows)))
	_, err := write(file, contents{count: len(b.rows), rows: slices.Values(b.rows), terms: b.lists, columns: func(yield func(string, *columnDraft) bool) {
		for _, name := range slices.Sorted(maps.Keys(b.columns)) {
			if !yield(name, b.columns[name].columnDraft) {
				return
			}
		}
	}})
	if err != nil {
		return nil, err
	}
	return parse(file.Bytes())
}

// postValues makes terms of a facet's values, if it has postings.
func (b *Builder) postValues(name string, c *columnDraft) {
	first := uint32(len(b.keys))
	for _, value := range c.values {
		key, ok := ValueKey(facetOf(name), value)
		if !ok {
			return
		}
		b.keys = append(b.keys, key)
	}
	b.counts = append(b.counts, c.holders()...)
	b.posted = append(b.posted, postedColumn{c, first})
}

// postedColumn is one whose values are the terms from a number on.
type postedColumn struct {
	*columnDraft
	first uint32
}

// lists turns the terms of each document into the documents of each term.
func (b *Builder) lists(yield func(string, list) bool) {
	ends, total := make([]uint32, len(b.keys)), uint32(0)
	for term, count := range b.counts {
		ends[term], total = total, total+count
	}
	docs, frequencies := make([]uint32, total), make([]uint32, total)
	for doc, postings := range b.terms {
		for _, p := range postings {
			docs[ends[p.Number]], frequencies[ends[p.Number]] = uint32(doc), uint32(p.Frequencies)
			ends[p.Number]++
		}
	}
	for _, c := range b.posted {
		for doc, set := range c.setOf {
			for _, value := range c.members[c.starts[set]:c.starts[set+1]] {
				docs[ends[c.first+value]] = uint32(doc)
				ends[c.first+value]++
			}
		}
	}
	for _, term := range orderOf(b.keys) {
		from, to := ends[term]-b.counts[term], ends[term]
		if !yield(b.keys[term], list{docs[from:to], frequencies[from:to]}) {
			return
		}
	}
}
