package index

import (
	"cmp"
	"encoding/binary"
	"math"
	"strconv"
	"strings"

	segment "github.com/blevesearch/scorch_segment_api/v2"

	"searchd/catalog"
)

// storedFacts is what is kept of a document besides its terms and texts.
type storedFacts struct {
	Facts    facts
	Dates    dates
	Sequence int64
}

// facts is what ranking needs.
type facts struct {
	Date uint32
	// Lengths counts each field's units.
	Lengths [fieldCount]uint16
}

// dates is what only filters need. End is 0 if the record states no period at all.
type dates struct {
	Published, Begin, End uint32
}

func datesOf(r *catalog.Record) dates {
	d := dates{Published: dateNumber(r.Published), Begin: dateNumber(r.Period.Begin), End: dateNumber(r.Period.End)}
	if d.Begin != 0 {
		d.End = cmp.Or(d.End, math.MaxUint32)
	}
	return d
}

// dateNumber turns 2024-01-13 into 20240113, and no date into 0.
func dateNumber(date string) uint32 {
	number, _ := strconv.ParseUint(strings.ReplaceAll(date, "-", ""), 10, 32)
	return uint32(number)
}

const (
	lengthsAt  = 8 + 4*4
	storedSize = lengthsAt + 2*fieldCount
)

func (s *storedFacts) encode() []byte {
	data := binary.LittleEndian.AppendUint64(make([]byte, 0, storedSize), uint64(s.Sequence))
	for _, date := range [...]uint32{s.Facts.Date, s.Dates.Published, s.Dates.Begin, s.Dates.End} {
		data = binary.LittleEndian.AppendUint32(data, date)
	}
	for _, length := range s.Facts.Lengths {
		data = binary.LittleEndian.AppendUint16(data, length)
	}
	return data
}

func (s *storedFacts) decode(data *[storedSize]byte) {
	date := func(n int) uint32 { return binary.LittleEndian.Uint32(data[8+4*n:]) }
	s.Sequence, s.Facts.Date, s.Dates = int64(binary.LittleEndian.Uint64(data[:])), date(0), dates{date(1), date(2), date(3)}
	for f := range s.Facts.Lengths {
		s.Facts.Lengths[f] = binary.LittleEndian.Uint16(data[lengthsAt+2*f:])
	}
}

// readStored returns a document's record id, which is "" for a filler, and its facts.
func readStored(s segment.Segment, doc uint64) (id string, stored storedFacts, err error) {
	err = s.VisitStoredFields(doc, func(name string, _ byte, value []byte, _ []uint64) bool {
		if name == factsField {
			stored.decode((*[storedSize]byte)(value))
		} else if name != textsField {
			id = string(value[len(recordPrefix):])
		}
		return name != factsField // the texts come after
	})
	return id, stored, err
}
