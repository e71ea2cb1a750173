package segment

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"searchd/index/internal/document"
)

// A term that at least one document in denseShare has is kept as a bitmap.
const denseShare = 16

// Postings has the documents with a term, and a code for how each has it. The zero value has none.
type Postings struct {
	// Count is the number of documents.
	Count int
	// Palette has the frequencies for each code. There are seldom more than a hundred.
	Palette []document.Frequencies
	codes   numbers

	// A dense list has a bit for each document, and for each word the number of bits before it.
	bits   Bits
	before []uint32
	// A sparse one has the lower 16 bits of each number, in runs. A run is the upper 16 bits, and then its length less one.
	lows []uint16
	runs []uint32
}

func aligned(offset, size int) int { return (offset + size - 1) &^ (size - 1) }

// postingsAt reads the list that starts at an offset.
func postingsAt(data []byte, at, documents int) (p Postings) {
	var header [3]int
	for i := range header {
		value, size := binary.Uvarint(data[at:])
		header[i], at = int(value), at+size
	}
	count, palette, runs := header[0], header[1], header[2]
	next := func(length, size int) []byte {
		from := aligned(at, max(size, 1))
		at = from + length*size
		return data[from:at:len(data)]
	}
	p.Count, p.Palette = count, as[document.Frequencies](next(palette, 4))
	if runs == 0 {
		p.bits, p.before = as[uint64](next(WordsFor(documents), 8)), as[uint32](next(WordsFor(documents), 4))
	} else {
		p.runs, p.lows = as[uint32](next(runs, 4)), as[uint16](next(count, 2))
	}
	p.codes = numbersIn(next(count, widthUnder(palette)), palette)
	return p
}

func upperOf(run uint32) uint32 { return run &^ 0xFFFF }
func lengthOf(run uint32) int   { return int(run&0xFFFF) + 1 }

// Docs writes the documents in order into an array that has room for them, and returns that part of it.
func (p *Postings) Docs(to []uint32) []uint32 {
	if p.bits != nil {
		return p.bits.List(to)
	}
	at := 0
	for _, run := range p.runs {
		end := at + lengthOf(run)
		for i, low := range p.lows[at:end] {
			to[at+i] = upperOf(run) | uint32(low)
		}
		at = end
	}
	return to[:at]
}

// Codes does the same with the code of each.
func (p *Postings) Codes(to []uint32) []uint32 {
	to = to[:p.Count]
	for i := range to {
		to[i] = uint32(i)
	}
	p.codes.gather(to, to)
	return to
}

// AddTo puts the documents into a set.
func (p *Postings) AddTo(set Bits) {
	for i, word := range p.bits {
		set[i] |= word
	}
	at := 0
	for _, run := range p.runs {
		part := set[upperOf(run)/64:]
		for _, low := range p.lows[at : at+lengthOf(run)] {
			part[low/64] |= 1 << (low % 64)
		}
		at += lengthOf(run)
	}
}

// CostOfAdding is the number of steps that AddTo and CountIn take.
func (p *Postings) CostOfAdding() int { return len(p.bits) + len(p.lows) }

// Bits returns the documents if they are kept as a set, and else nil.
func (p *Postings) Bits() Bits { return p.bits }

// CountIn returns how many of the documents are in a set.
func (p *Postings) CountIn(set Bits) (count int) {
	for i, word := range p.bits {
		count += bits.OnesCount64(word & set[i])
	}
	at := 0
	for _, run := range p.runs {
		for _, low := range p.lows[at : at+lengthOf(run)] {
			count += set.Has(upperOf(run) | uint32(low))
		}
		at += lengthOf(run)
	}
	return count
}

// Find looks for ascending documents. For each that it has, it gives the place in docs and the code.
// Those are written into arrays as long as docs.
func (p *Postings) Find(docs, places, codes []uint32) (_, _ []uint32) {
	n := 0
	if p.bits != nil {
		set, before := p.bits, p.before[:len(p.bits)]
		for i, doc := range docs {
			below := set[doc/64] << (63 - doc%64) // its own bit is now the highest
			places[n], codes[n] = uint32(i), before[doc/64]+uint32(bits.OnesCount64(below))-1
			n += int(below >> 63)
		}
	} else {
		n = p.findInRuns(docs, places, codes)
	}
	p.codes.gather(codes, codes[:n])
	return places[:n], codes[:n]
}

// AddSteps adds to the sum of each of some ascending documents the step for its code, if it is in the list.
// It may work in two arrays as long as docs.
func (p *Postings) AddSteps(sums, steps []uint64, docs, places, codes []uint32) {
	switch {
	case p.bits != nil && p.codes.narrow != nil:
		addSteps(sums, steps, docs, p, p.codes.narrow)
	case p.bits != nil && p.codes.medium != nil:
		addSteps(sums, steps, docs, p, p.codes.medium)
	default:
		places, codes = p.Find(docs, places, codes)
		for i, place := range places {
			sums[place] += steps[codes[i]]
		}
	}
}

func addSteps[T uint8 | uint16](sums, steps []uint64, docs []uint32, p *Postings, codes []T) {
	set, before, sums := p.bits, p.before[:len(p.bits)], sums[:len(docs)]
	for i, doc := range docs {
		below := set[doc/64] << (63 - doc%64)
		has := below >> 63
		// One that is not in the list reads the first code, and adds nothing.
		posting := (before[doc/64] + uint32(bits.OnesCount64(below)) - 1) & -uint32(has)
		sums[i] += steps[codes[posting]] & -has
	}
}

// DocsWith is Docs for those whose frequencies have any bit of a mask.
func (p *Postings) DocsWith(mask document.Frequencies, to []uint32) []uint32 {
	switch {
	case !slices.ContainsFunc(p.Palette, func(way document.Frequencies) bool { return way&mask != 0 }):
		return to[:0]
	case p.codes.narrow != nil:
		return keepWith(p.Docs(to), p.codes.narrow, p.Palette, mask)
	case p.codes.medium != nil:
		return keepWith(p.Docs(to), p.codes.medium, p.Palette, mask)
	case p.codes.wide != nil:
		return keepWith(p.Docs(to), p.codes.wide, p.Palette, mask)
	default:
		return p.Docs(to)
	}
}

func keepWith[T uint8 | uint16 | uint32](docs []uint32, codes []T, palette []document.Frequencies, mask document.Frequencies) []uint32 {
	kept := 0
	for i, code := range codes[:len(docs)] {
		docs[kept] = docs[i]
		kept += int(-(palette[code] & mask) >> 31) // frequencies stay below 2³¹
	}
	return docs[:kept]
}

// postingsEncoder keeps its arrays from one list to the next.
type postingsEncoder struct {
	documents int
	codeOf    map[uint32]uint32
	// recent spares most postings the map. An entry holds if the palette agrees.
	recent        [1024]uint32
	palette, runs []uint32
	data          []byte
}

// encode returns a list that is not empty, for an offset that is a multiple of 4. It turns the frequencies into codes.
func (e *postingsEncoder) encode(offset int, docs, frequencies []uint32) []byte {
	e.code(frequencies)
	e.runs = e.runs[:0]
	if len(docs)*denseShare < e.documents {
		for at := 0; at < len(docs); {
			end := seek(docs, at, upperOf(docs[at])+1<<16)
			e.runs, at = append(e.runs, upperOf(docs[at])|uint32(end-at-1)), end
		}
	}
	data := e.data[:0]
	for _, number := range [...]int{len(docs), len(e.palette), len(e.runs)} {
		data = binary.AppendUvarint(data, uint64(number))
	}
	pad := func(size int) {
		for (offset+len(data))&(max(size, 1)-1) != 0 {
			data = append(data, 0)
		}
	}
	pad(4)
	if data = append(data, bytesOf(e.palette)...); len(e.runs) > 0 {
		data = appendNumbers(append(data, bytesOf(e.runs)...), docs, 1<<16)
	} else {
		set, before, count := make(Bits, WordsFor(e.documents)), make([]uint32, WordsFor(e.documents)), 0
		set.Add(docs...)
		for i, word := range set {
			before[i], count = uint32(count), count+bits.OnesCount64(word)
		}
		pad(8)
		data = append(append(data, bytesOf(set)...), bytesOf(before)...)
	}
	pad(widthUnder(len(e.palette)))
	data = appendNumbers(data, frequencies, len(e.palette))
	pad(4)
	e.data = data
	return data
}

func (e *postingsEncoder) code(frequencies []uint32) {
	const scanned = 16 // a palette this short needs no map
	e.palette, e.codeOf = e.palette[:0], nil
	for i, frequency := range frequencies {
		recent := &e.recent[frequency*0x9E3779B1>>22]
		if int(*recent) >= len(e.palette) || e.palette[*recent] != frequency {
			*recent = uint32(len(e.palette))
			for code, known := range e.palette[:min(scanned, len(e.palette))] {
				if known == frequency {
					*recent = uint32(code)
				}
			}
			if code, known := e.codeOf[frequency]; known {
				*recent = code
			}
			if int(*recent) == len(e.palette) {
				if e.palette = append(e.palette, frequency); len(e.palette) > scanned {
					if e.codeOf == nil {
						e.codeOf = map[uint32]uint32{}
					}
					e.codeOf[frequency] = *recent
				}
			}
		}
		frequencies[i] = *recent
	}
}
