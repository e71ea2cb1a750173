package workbooktest

import (
	"encoding/binary"
	"slices"
	"unicode/utf16"
)

// pack writes numbers of fixed sizes, and slices of them, as BIFF and compound files have them.
func pack(values ...any) (data []byte) {
	for _, value := range values {
		data, _ = binary.Append(data, binary.LittleEndian, value) // all have a fixed size
	}
	return data
}

// Record returns a record of BIFF with some values.
func Record(kind uint16, values ...any) []byte {
	data := pack(values...)
	return pack(kind, uint16(len(data)), data)
}

func units(text string) []uint16 { return utf16.Encode([]rune(text)) }

// Stream returns a workbook of BIFF8, given its shared records and the records of each sheet. Of the sheets only names and states are used.
func Stream(shared []byte, sheets []Sheet, contents ...[]byte) []byte {
	start := func(kind uint16) []byte { return Record(0x809, uint16(0x600), kind, make([]byte, 12)) }
	globals := func(offset int) []byte {
		data := start(5)
		for i, s := range sheets {
			data = append(data, Record(0x85, uint32(offset), s.Hidden, uint8(0), uint8(len(units(s.name(i)))), uint8(1), units(s.name(i)))...)
			offset += len(start(0x10)) + len(contents[i]) + len(Record(0x0A))
		}
		return slices.Concat(data, shared, Record(0x0A))
	}
	stream := globals(len(globals(0)))
	for _, content := range contents {
		stream = slices.Concat(stream, start(0x10), content, Record(0x0A))
	}
	return stream
}

// XLS saves sheets as Excel 97 does. Its list of strings goes on in a further record inside each string.
func XLS(sheets ...Sheet) string {
	var contents [][]byte
	var texts []string
	for _, s := range sheets {
		var content []byte
		for _, column := range s.HiddenColumns {
			content = append(content, Record(0x7D, []uint16{uint16(column), uint16(column), 2000, 0, 1, 0})...)
		}
		for _, row := range s.HiddenRows {
			content = append(content, Record(0x208, []uint16{uint16(row), 0, 0, 255, 0, 0, 0x120, 0})...)
		}
		for row := range s.Rows {
			for _, c := range s.cells(row) {
				if c.text != "" {
					content = append(content, Record(0xFD, []uint16{uint16(row), uint16(c.column), 0}, uint32(len(texts)))...)
					texts = append(texts, c.text)
				}
				if c.height+c.width > 2 {
					content = append(content, Record(0xE5, []uint16{1, uint16(row), uint16(row + c.height - 1), uint16(c.column), uint16(c.column + c.width - 1)})...)
				}
			}
		}
		contents = append(contents, content)
	}
	var shared []byte
	kind, open := uint16(0xFC), pack(uint32(len(texts)), uint32(len(texts)))
	for _, text := range texts {
		all := units(text)
		shared = append(shared, Record(kind, open, uint16(len(all)), uint8(1), all[:len(all)/2])...)
		kind, open = 0x3C, pack(uint8(1), all[len(all)/2:])
	}
	return Compound("Workbook", Stream(append(shared, Record(kind, open)...), sheets, contents...))
}

// Compound returns a compound file, with sectors of 4,096 bytes, that has one stream.
func Compound(name string, stream []byte) string {
	const sector, perTable = 4096, 1024
	const free, end, ofTable = ^uint32(0), ^uint32(1), ^uint32(2)
	stream = append(stream, make([]byte, sector-len(stream)%sector)...) // a shorter one would lie in another stream
	sectors := len(stream) / sector
	tables := (sectors+1)/(perTable-1) + 1
	// The tables of sectors come first, then the directory, then the stream.
	chain, places := slices.Repeat([]uint32{free}, tables*perTable), slices.Repeat([]uint32{free}, 109)
	for i := range tables + 1 + sectors {
		if chain[i] = uint32(i + 1); i < tables {
			chain[i], places[i] = ofTable, uint32(i)
		}
	}
	chain[tables], chain[tables+sectors] = end, end
	entry := func(name string, kind uint8, child, start uint32, size int) []byte {
		text := append(units(name), 0)
		return pack(text, make([]uint16, 32-len(text)), uint16(2*len(text)), kind, uint8(1), free, free, child, make([]byte, 36), start, uint64(size))
	}
	fill := func(data []byte) []byte { return append(data, make([]byte, sector-len(data))...) }
	header := pack([]byte("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"), make([]byte, 16), []uint16{0x3E, 4, 0xFFFE, 12, 6, 0, 0, 0},
		[]uint32{1, uint32(tables), uint32(tables), 0, sector, end, 0, end, 0}, places)
	directory := append(entry("Root Entry", 5, 1, end, 0), entry(name, 2, free, uint32(tables+1), len(stream))...)
	return string(slices.Concat(fill(header), pack(chain), fill(directory), stream))
}
