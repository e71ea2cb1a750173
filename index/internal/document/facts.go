package document

import (
	"cmp"
	"encoding/binary"
	"math"

	"searchd/catalog"
	"searchd/index/internal/engine"
	"searchd/internal/derive/period"
)

// StoredFacts is what is kept of a document besides its terms and texts.
type StoredFacts struct {
	Facts    Facts
	Dates    Dates
	Sequence int64
}

// Facts is what ranking needs.
type Facts struct {
	Date uint32
	// Lengths counts each field's units.
	Lengths [engine.FieldCount]uint16
}

// Dates is what only filters need. End is 0 if the record has no period at all.
type Dates struct {
	Published, Begin, End uint32
}

func datesOf(r *catalog.Record) Dates {
	covered := cmp.Or(r.Period, r.Derived.Period)
	d := Dates{Published: period.DayNumber(r.Published), Begin: period.DayNumber(covered.Begin), End: period.DayNumber(covered.End)}
	if d.Begin != 0 {
		d.End = cmp.Or(d.End, math.MaxUint32)
	}
	return d
}

// Offsets in encoded facts.
const (
	LengthsAt  = 8 + 4*4
	StoredSize = LengthsAt + 2*engine.FieldCount
)

// Encode returns the form in which an index keeps them.
func (s *StoredFacts) Encode() []byte {
	data := binary.LittleEndian.AppendUint64(make([]byte, 0, StoredSize), uint64(s.Sequence))
	for _, date := range [...]uint32{s.Facts.Date, s.Dates.Published, s.Dates.Begin, s.Dates.End} {
		data = binary.LittleEndian.AppendUint32(data, date)
	}
	for _, length := range s.Facts.Lengths {
		data = binary.LittleEndian.AppendUint16(data, length)
	}
	return data
}

// Decode is the reverse of Encode.
func (s *StoredFacts) Decode(data *[StoredSize]byte) {
	date := func(n int) uint32 { return binary.LittleEndian.Uint32(data[8+4*n:]) }
	s.Sequence, s.Facts.Date, s.Dates = int64(binary.LittleEndian.Uint64(data[:])), date(0), Dates{date(1), date(2), date(3)}
	for f := range s.Facts.Lengths {
		s.Facts.Lengths[f] = binary.LittleEndian.Uint16(data[LengthsAt+2*f:])
	}
}
