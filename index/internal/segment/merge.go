package segment

import (
	"io"
	"math"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"
	api "github.com/blevesearch/scorch_segment_api/v2"
)

// dropped is the new number of a document that a merge leaves out.
const dropped = math.MaxUint64

// merger writes the documents of some segments one after another. Nothing of a dropped one is written.
type merger struct {
	inputs []*Segment
	// renumbered has the new number of each document of each input, and whole is true for an input that loses none.
	renumbered [][]uint64
	whole      []bool
	count      int
	// stop is closed if the merge is to be given up.
	stop chan struct{}
}

func newMerger(inputs []*Segment, drops []*roaring.Bitmap, stop chan struct{}) *merger {
	m := &merger{inputs: inputs, stop: stop}
	for i, s := range inputs {
		drop := drops[i]
		numbers, whole := make([]uint64, s.Len()), drop == nil || drop.IsEmpty()
		for doc := range numbers {
			if numbers[doc] = dropped; whole || !drop.Contains(uint32(doc)) {
				numbers[doc] = uint64(m.count)
				m.count++
			}
		}
		m.renumbered, m.whole = append(m.renumbered, numbers), append(m.whole, whole)
	}
	return m
}

func (m *merger) stopped() bool {
	select {
	case <-m.stop:
		return true
	default:
		return false
	}
}

func (m *merger) writeTo(file io.Writer) (uint64, error) {
	size, err := write(file, contents{count: m.count, rows: m.rows, terms: m.terms, columns: m.columns})
	if m.stopped() {
		return 0, api.ErrClosed
	}
	return size, err
}

func (m *merger) rows(yield func(row) bool) {
	for i, s := range m.inputs {
		if m.stopped() {
			return
		}
		for doc := range uint32(s.Len()) {
			if m.renumbered[i][doc] != dropped &&
				!yield(row{s.ID(doc), s.derived.at(doc), s.texts.at(doc), s.Lengths[doc], s.Date[doc], s.Dates[doc], s.Sequences[doc]}) {
				return
			}
		}
	}
}

func (m *merger) terms(yield func(string, list) bool) {
	keys := make([]*Sorted, len(m.inputs))
	for i, s := range m.inputs {
		keys[i] = &s.keys
	}
	var l list
	for key, places := range Union(keys) {
		l.docs, l.frequencies = l.docs[:0], l.frequencies[:0]
		for _, place := range places {
			p := m.inputs[place.List].postingsOf(place.At)
			m.extend(&l, &p, place.List)
		}
		if m.stopped() || !yield(key, l) {
			return
		}
	}
}

// extend adds an input's postings to a list.
func (m *merger) extend(l *list, p *Postings, input uint32) {
	if p.Count > m.inputs[input].Len() {
		panic(ErrDamaged) // as an index out of range would, but before memory is asked for
	}
	from := len(l.docs)
	l.docs, l.frequencies = slices.Grow(l.docs, p.Count)[:from+p.Count], slices.Grow(l.frequencies, p.Count)[:from+p.Count]
	docs, codes := p.Docs(l.docs[from:]), p.Codes(l.frequencies[from:])
	for i, code := range codes {
		codes[i] = uint32(p.Palette[code])
	}
	renumbered := m.renumbered[input]
	if m.whole[input] {
		for i := range docs {
			docs[i] += uint32(renumbered[0])
		}
		return
	}
	for i, doc := range docs {
		if renumbered[doc] != dropped {
			l.docs[from], l.frequencies[from] = uint32(renumbered[doc]), codes[i]
			from++
		}
	}
	l.docs, l.frequencies = l.docs[:from], l.frequencies[:from]
}

func (m *merger) columns(yield func(string, *columnDraft) bool) {
	names := make([]*Sorted, len(m.inputs))
	for i, s := range m.inputs {
		names[i] = &s.facets
	}
	for name := range Union(names) {
		if m.stopped() || !yield(name, m.column(name)) {
			return
		}
	}
}

func (m *merger) column(name string) *columnDraft {
	// For each input: its column, its values, and one more than the new place of each value that is still held.
	columns, values, places := make([]*Column, len(m.inputs)), make([]*Sorted, len(m.inputs)), make([][]uint32, len(m.inputs))
	for i, s := range m.inputs {
		columns[i] = s.Column(name)
		values[i], places[i] = &columns[i].Values, slices.Clone(columns[i].Holders)
		for doc, number := range m.renumbered[i] {
			if number == dropped {
				for _, value := range columns[i].Set(columns[i].SetOf(uint32(doc))) {
					places[i][value]--
				}
			}
		}
	}
	merged := newColumnDraft()
	for value, found := range Union(values) {
		if slices.ContainsFunc(found, func(p Place) bool { return places[p.List][p.At] > 0 }) {
			merged.values = append(merged.values, value)
		}
		for _, p := range found {
			places[p.List][p.At] = uint32(len(merged.values))
		}
	}
	var set []uint32
	merged.setOf = make([]uint32, 0, m.count)
	for i, column := range columns {
		known := make([]uint32, column.Sets()) // one more than each set's new number
		for doc, number := range m.renumbered[i] {
			if number == dropped {
				continue
			}
			old := column.SetOf(uint32(doc))
			if known[old] == 0 {
				set = set[:0]
				for _, value := range column.Set(old) {
					set = append(set, places[i][value]-1)
				}
				known[old] = merged.number(set) + 1
			}
			merged.setOf = append(merged.setOf, known[old]-1)
		}
	}
	return merged
}
