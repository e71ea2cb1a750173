package segment

import (
	"bufio"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"iter"
	"math"
	"slices"

	"searchd/index/internal/document"
	"searchd/index/internal/engine"
)

// row is a document without its terms and facets.
type row struct {
	id, derived, texts string
	lengths            Lengths
	date               uint32
	dates              document.Dates
	sequence           int64
}

// list has a term's ascending documents, and its frequencies in each. The writer may change them.
type list struct{ docs, frequencies []uint32 }

// contents is what a segment is written from, by a builder or by a merge.
type contents struct {
	count int
	// rows is read several times, so that texts need not be held in memory.
	rows iter.Seq[row]
	// These go by ascending key and name.
	terms   iter.Seq2[string, list]
	columns iter.Seq2[string, *columnDraft]
}

var errTooLarge = errors.New("the segment would be too large")

// writer writes a file's arrays in turn. The buffer keeps the first failure.
type writer struct {
	buffer    *bufio.Writer
	size      uint64
	directory []extent
	tooLarge  bool
}

func (w *writer) put(data []byte) { w.putText(textOf(data)) }

func (w *writer) putText(text string) {
	_, _ = w.buffer.WriteString(text) // Flush reports it
	w.size += uint64(len(text))
}

// end makes an array of all that was put since an offset.
func (w *writer) end(from uint64) {
	w.directory = append(w.directory, extent{from, w.size})
	w.put(make([]byte, -w.size%8))
}

func (w *writer) arrays(arrays ...[]byte) {
	for _, data := range arrays {
		from := w.size
		w.put(data)
		w.end(from)
	}
}

func (w *writer) sorted(texts []string) {
	from, starts := w.size, make([]uint32, 1, len(texts)+1)
	var heads []uint64
	for i, text := range texts {
		w.putText(text)
		if starts = append(starts, uint32(w.size-from)); i%headEvery == 0 {
			heads = append(heads, headOf(text))
		}
	}
	w.tooLarge = w.tooLarge || w.size-from > math.MaxUint32
	w.end(from)
	w.arrays(bytesOf(starts), bytesOf(heads))
}

// write returns the size of the file.
func write(to io.Writer, c contents) (uint64, error) {
	sum := crc32.NewIEEE()
	w := &writer{buffer: bufio.NewWriterSize(io.MultiWriter(to, sum), 256<<10)}
	w.put(bytesOf([]uint32{mark, 0}))
	w.terms(c)
	w.rows(c)
	var names []string
	for name, column := range c.columns {
		if len(column.values) > 0 {
			names = append(names, name)
			w.sorted(column.values)
			w.arrays(bytesOf(column.starts), bytesOf(column.members), bytesOf(column.holders()), appendNumbers(nil, column.setOf, len(column.starts)-1))
		}
	}
	if w.sorted(names); w.tooLarge {
		return 0, errTooLarge
	}
	w.put(bytesOf(w.directory))
	w.put(binary.NativeEndian.AppendUint32(binary.NativeEndian.AppendUint64(nil, uint64(len(w.directory))), mark))
	if err := w.buffer.Flush(); err != nil {
		return 0, err
	}
	_, err := to.Write(sum.Sum(nil))
	return w.size + crc32.Size, err
}

func (w *writer) terms(c contents) {
	var keys []string
	var offsets []uint32
	from, encoder := w.size, &postingsEncoder{documents: c.count}
	for key, l := range c.terms {
		if len(l.docs) > 0 {
			keys, offsets = append(keys, key), append(offsets, uint32((w.size-from)/4))
			w.put(encoder.encode(int(w.size-from), l.docs, l.frequencies))
		}
	}
	w.tooLarge = w.tooLarge || (w.size-from)/4 > math.MaxUint32
	w.end(from)
	w.sorted(keys)
	w.arrays(bytesOf(offsets))
}

func (w *writer) rows(c contents) {
	n := c.count
	ids, lengths, date, dates, sequences := make([]string, n), make([]Lengths, n), make([]uint32, n), make([]document.Dates, n), make([]int64, n)
	doc, brief := 0, make([][2]uint8, n)
	for r := range c.rows {
		ids[doc], lengths[doc], date[doc], dates[doc], sequences[doc] = r.id, r.lengths, r.date, r.dates, r.sequence
		brief[doc] = [2]uint8{uint8(min(r.lengths.Units[engine.Title], math.MaxUint8)), uint8(min(r.lengths.Units[engine.Abstract], math.MaxUint8))}
		doc++
	}
	byID := orderOf(ids)
	w.arrays(bytesOf(lengths), bytesOf(brief), bytesOf(date), bytesOf(dates), bytesOf(sequences), bytesOf(byID), bytesOf(byFallingDate(byID, date)), bytesOf(slotsOf(ids)))
	starts := make([]uint64, 1, n+1)
	for text := range 3 {
		from := w.size
		starts = starts[:1]
		for r := range c.rows {
			w.putText([...]string{r.id, r.derived, r.texts}[text])
			starts = append(starts, w.size-from)
		}
		w.end(from)
		w.arrays(bytesOf(starts))
	}
}

func byFallingDate(byID, date []uint32) []uint32 {
	keys, order := make([]uint64, len(byID)), make([]uint32, len(byID))
	for rank, doc := range byID {
		keys[rank] = uint64(^date[doc])<<32 | uint64(rank)
	}
	slices.Sort(keys)
	for i, key := range keys {
		order[i] = byID[uint32(key)]
	}
	return order
}

func slotsOf(ids []string) []uint32 {
	slots := make([]uint32, slotsFor(len(ids)))
	for doc, id := range ids {
		slot := slotOf(id, len(slots))
		for slots[slot] != 0 {
			slot = (slot + 1) % len(slots)
		}
		slots[slot] = uint32(doc) + 1
	}
	return slots
}
