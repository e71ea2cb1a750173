package workbook

import (
	"encoding/binary"
	"errors"
	"math"
	"unicode/utf16"
)

var errShortRecord = errors.New("a record of the workbook is cut short")

// record is one record of a BIFF8 stream, with the CONTINUE records after it. Reading
// past its end gives zeros and sets short, so that a caller checks once.
type record struct {
	kind  uint16
	data  []byte
	more  [][]byte
	short bool
}

// nextRecord returns the record that a stream starts with, and the rest of the stream.
func nextRecord(stream []byte) (r *record, rest []byte, err error) {
	const continueRecord, headerBytes = 0x3C, 4
	for r == nil || (len(stream) >= headerBytes && binary.LittleEndian.Uint16(stream) == continueRecord) {
		if len(stream) < headerBytes {
			return nil, nil, errShortRecord
		}
		end := headerBytes + int(binary.LittleEndian.Uint16(stream[2:]))
		switch {
		case end > len(stream):
			return nil, nil, errShortRecord
		case r == nil:
			r = &record{kind: binary.LittleEndian.Uint16(stream), data: stream[headerBytes:end]}
		case end > headerBytes:
			r.more = append(r.more, stream[headerBytes:end])
		}
		stream = stream[end:]
	}
	return r, stream, nil
}

func (r *record) isUsedUp() bool { return len(r.data) == 0 && len(r.more) == 0 }

// skip passes over bytes, which may go on in the next part.
func (r *record) skip(n int) {
	for n > len(r.data) && len(r.more) > 0 {
		n, r.data, r.more = n-len(r.data), r.more[0], r.more[1:]
	}
	r.short = r.short || n > len(r.data)
	r.data = r.data[min(n, len(r.data)):]
}

// bits reads a little-endian number of some bytes.
func (r *record) bits(size int) (n uint64) {
	for i := range size {
		if len(r.data) == 0 && len(r.more) > 0 {
			r.data, r.more = r.more[0], r.more[1:]
		}
		if len(r.data) == 0 {
			r.short = true
			return 0
		}
		n, r.data = n|uint64(r.data[0])<<(8*i), r.data[1:]
	}
	return n
}

func (r *record) number(size int) int { return int(r.bits(size) & math.MaxInt32) }

// text reads a string whose length takes some bytes. Each part that it goes on in says anew how wide its characters are.
func (r *record) text(lengthSize int) string {
	const wide, hasPhonetics, hasRuns = 1, 4, 8
	length, flags, trailing := r.number(lengthSize), r.number(1), 0
	if flags&hasRuns != 0 {
		trailing = 4 * r.number(2)
	}
	if flags&hasPhonetics != 0 {
		trailing += r.number(4)
	}
	units := make([]uint16, 0, min(length, len(r.data)))
	for len(units) < length && !r.short {
		if len(r.data) == 0 {
			flags = r.number(1)
		}
		units = append(units, uint16(r.bits(1+flags&wide)))
	}
	r.skip(trailing)
	return string(utf16.Decode(units))
}

// packed reads an RK number: thirty bits of an integer or of a float, which may be a hundred times the value.
func (r *record) packed() float64 {
	const hundredfold, integer = 1, 2
	bits := r.bits(4)
	value := math.Float64frombits(bits &^ 3 << 32)
	if bits&integer != 0 {
		value = float64(int32(bits) >> 2)
	}
	if bits&hundredfold != 0 {
		value /= 100
	}
	return value
}
