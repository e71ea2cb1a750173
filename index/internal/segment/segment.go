package segment

import (
	"encoding/binary"
	"errors"
	"iter"
	"os"
	"slices"
	"sync"

	"searchd/index/internal/document"
	"searchd/index/internal/engine"
)

// mark starts and ends a file. It is in the machine's byte order, so that a machine of the other order rejects it.
const mark uint32 = 0x31475344

// footerSize is that of the number of arrays, the mark and the checksum.
const footerSize = 8 + 4 + 4

// ErrDamaged is the cause of a failure to read a segment.
var ErrDamaged = errors.New("the segment is damaged")

// Segment is some documents, which are numbered from 0. All that it returns lies in
// its file: it must not be changed, and a copy must be made of what is to outlive it.
type Segment struct {
	// These have an entry for each document.
	Lengths []Lengths
	// Brief repeats those of the title and the abstract, up to 255, in an array that stays in the processor's cache.
	Brief     [][2]uint8
	Date      []uint32
	Dates     []document.Dates
	Sequences []int64
	// IDOrder lists the documents by id, and DateOrder by falling date and then by id.
	IDOrder, DateOrder []uint32

	data                []byte
	file                *os.File // nil in memory
	ids, derived, texts table[uint64]
	slots               []uint32
	keys                Sorted
	offsets             []uint32
	postings            []byte
	facets              Sorted
	columns             []Column
	summary             func() *Summary
}

// Lengths is all that a score needs of a document, in 16 bytes.
type Lengths struct {
	// Units counts those of each field.
	Units [engine.FieldCount]uint16
	// SeenBy has a bit for each audience that may see the document.
	SeenBy uint16
}

// Summary is what a segment's documents come to, deleted ones included.
type Summary struct {
	// For each field: its units in all, and the documents that have any.
	Units, Holders [engine.FieldCount]int64
	// HiddenFrom lists the documents that each audience may not see.
	HiddenFrom [len(document.AudienceTerms)][]uint32
}

// reader takes a file's arrays in turn.
type reader struct {
	data      []byte
	directory []extent
	failed    bool
}

type extent struct{ From, To uint64 }

func (r *reader) require(holds bool) { r.failed = r.failed || !holds }

func (r *reader) next() []byte {
	if r.require(len(r.directory) > 0); r.failed {
		return nil
	}
	e := r.directory[0]
	if r.require(e.From%8 == 0 && e.From <= e.To && e.To <= uint64(len(r.data))); r.failed {
		return nil
	}
	r.directory = r.directory[1:]
	return r.data[e.From:e.To:e.To]
}

// array takes one of a known length.
func array[T any](r *reader, length int) []T {
	values := as[T](r.next())
	r.require(len(values) == length)
	return values
}

func readTable[T uint32 | uint64](r *reader) table[T] {
	t := table[T]{textOf(r.next()), as[T](r.next())}
	r.require(len(t.starts) > 0 && uint64(t.starts[len(t.starts)-1]) == uint64(len(t.text)))
	return t
}

func (r *reader) sorted() Sorted {
	s := Sorted{table: readTable[uint32](r)}
	s.heads = array[uint64](r, (s.Len()+headEvery-1)/headEvery)
	return s
}

func (r *reader) column(documents int) Column {
	c := Column{Values: r.sorted(), starts: as[uint32](r.next()), members: as[uint32](r.next())}
	c.Holders = array[uint32](r, c.Values.Len())
	c.setOf = numbersIn(array[byte](r, documents*widthUnder(c.Sets())), c.Sets())
	return c
}

// parse finds the arrays of a file and checks their lengths, in a time that does not grow with them. What is in
// them is the checksum's to vouch for: if that is wrong, a read may panic, but cannot leave the file.
func parse(data []byte) (*Segment, error) {
	s := &Segment{data: data}
	if len(data) < 8+footerSize || len(data)%8 != 0 || !s.IsMarked() {
		return nil, ErrDamaged
	}
	end := len(data) - footerSize
	arrays := binary.NativeEndian.Uint64(data[end:])
	if arrays > uint64(end/16) {
		return nil, ErrDamaged
	}
	r := &reader{data: data, directory: as[extent](data[end-16*int(arrays) : end])}
	s.postings, s.keys = r.next(), r.sorted()
	s.offsets, s.Lengths = array[uint32](r, s.keys.Len()), as[Lengths](r.next())
	n := len(s.Lengths)
	s.Brief, s.Date, s.Dates, s.Sequences = array[[2]uint8](r, n), array[uint32](r, n), array[document.Dates](r, n), array[int64](r, n)
	s.IDOrder, s.DateOrder, s.slots = array[uint32](r, n), array[uint32](r, n), array[uint32](r, slotsFor(n))
	for _, t := range []*table[uint64]{&s.ids, &s.derived, &s.texts} {
		*t = readTable[uint64](r)
		r.require(len(t.starts) == n+1)
	}
	for len(r.directory) > 3 && !r.failed {
		s.columns = append(s.columns, r.column(n))
	}
	if s.facets = r.sorted(); r.failed || s.facets.Len() != len(s.columns) {
		return nil, ErrDamaged
	}
	s.summary = sync.OnceValue(s.summarize)
	return s, nil
}

// IsMarked reports whether the file still starts and ends as a segment does. One that was overwritten does not.
func (s *Segment) IsMarked() bool {
	return binary.NativeEndian.Uint32(s.data) == mark && binary.NativeEndian.Uint32(s.data[len(s.data)-8:]) == mark
}

// Len counts the documents.
func (s *Segment) Len() int { return len(s.Lengths) }

// ID returns that of a document's record. A record has one document or two.
func (s *Segment) ID(doc uint32) string { return s.ids.at(doc) }

// Derived returns that of a document.Document. It may lie in a buffer, until that is next used.
func (s *Segment) Derived(doc uint32, buffer *[]byte) string {
	return s.read(s.derived.at(doc), s.derived.text, buffer)
}

// Texts does the same with those of a document.Document.
func (s *Segment) Texts(doc uint32, buffer *[]byte) string {
	return s.read(s.texts.at(doc), s.texts.text, buffer)
}

// Value does the same with one of a column's values.
func (s *Segment) Value(c *Column, place uint32, buffer *[]byte) string {
	return s.read(c.Values.at(place), c.Values.text, buffer)
}

// mostMapped is the size from which a table's texts are read from the file. A search needs few of
// them, and each touch of the mapping makes up to megabytes around it resident. Tests lower it.
var mostMapped = 8 << 20

// read returns a part of a table's texts. If the file fails, the mapping reports it.
func (s *Segment) read(part, all string, buffer *[]byte) string {
	if s.file == nil || part == "" || len(all) < mostMapped {
		return part
	}
	*buffer = slices.Grow((*buffer)[:0], len(part))[:len(part)]
	if _, err := s.file.ReadAt(*buffer, offsetIn(s.data, part)); err != nil {
		return part
	}
	return textOf(*buffer)
}

// Summary is worked out when it is first needed.
func (s *Segment) Summary() *Summary { return s.summary() }

func (s *Segment) summarize() *Summary {
	sum := &Summary{}
	for doc := range s.Lengths {
		l := &s.Lengths[doc]
		for f, units := range l.Units {
			sum.Units[f] += int64(units)
			sum.Holders[f] += int64(min(units, 1))
		}
		for audience := range sum.HiddenFrom {
			if l.SeenBy>>audience&1 == 0 {
				sum.HiddenFrom[audience] = append(sum.HiddenFrom[audience], uint32(doc))
			}
		}
	}
	return sum
}

// Postings returns those of a term, by its document.Key or its ValueKey. Those of sounds are two fifths of all, and
// few searches need them, so they are read into room that the caller lends.
func (s *Segment) Postings(key string, room func(words int) []uint64) Postings {
	place, found := s.keys.Search(key)
	if !found {
		return Postings{}
	}
	if s.file == nil || !document.IsSound(key) {
		return s.postingsOf(place)
	}
	at, end := 4*int(s.offsets[place]), len(s.postings)
	if int(place)+1 < len(s.offsets) {
		end = 4 * int(s.offsets[place+1])
	}
	stored := textOf(s.postings[at-at%8 : end]) // so that its arrays stay aligned
	buffer := bytesOf(room((len(stored) + 7) / 8))
	if _, err := s.file.ReadAt(buffer[:len(stored)], offsetIn(s.data, stored)); err != nil {
		return s.postingsOf(place)
	}
	return postingsAt(buffer, at%8, s.Len())
}

func (s *Segment) postingsOf(place uint32) Postings {
	return postingsAt(s.postings, 4*int(s.offsets[place]), s.Len())
}

// PostingsBetween yields those of the keys from one up to another.
func (s *Segment) PostingsBetween(from, end string) iter.Seq[Postings] {
	return func(yield func(Postings) bool) {
		for place, _ := s.keys.Search(from); int(place) < s.keys.Len() && s.keys.at(place) < end && yield(s.postingsOf(place)); {
			place++
		}
	}
}

// Column returns one that ColumnsOf names. It is empty if no document has a value in it.
func (s *Segment) Column(name string) *Column {
	if place, found := s.facets.Search(name); found {
		return &s.columns[place]
	}
	return &Column{}
}

// Facets lists the columns in which some document has a value.
func (s *Segment) Facets() *Sorted { return &s.facets }

// The slots are a hash table from an id to one more than each of its documents, at most half full.
func slotsFor(documents int) int { return 2*documents + 1 }

// slotOf is where the search for an id starts. It goes by FNV-1a.
func slotOf(id string, slots int) int {
	hash := uint64(14695981039346656037)
	for i := range len(id) {
		hash = (hash ^ uint64(id[i])) * 1099511628211
	}
	return int((hash ^ hash>>29) * 0x9E3779B97F4A7C15 >> 32 * uint64(slots) >> 32)
}

// appendDocs adds the documents that have an id.
func (s *Segment) appendDocs(docs []uint32, id string) []uint32 {
	slot := slotOf(id, len(s.slots))
	for range s.slots {
		if s.slots[slot] == 0 {
			break
		}
		if doc := s.slots[slot] - 1; s.ID(doc) == id {
			docs = append(docs, doc)
		}
		if slot++; slot == len(s.slots) {
			slot = 0
		}
	}
	return docs
}
