package workbook

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/richardlehane/mscfb"
)

// The records of BIFF8 that matter, under their names in [MS-XLS].
const (
	biffFormula    = 0x06
	biffEOF        = 0x0A
	biffHeader     = 0x14
	biffFooter     = 0x15
	biffDate1904   = 0x22
	biffFilePass   = 0x2F
	biffColInfo    = 0x7D
	biffBoundSheet = 0x85
	biffMulRK      = 0xBD
	biffRString    = 0xD6
	biffXF         = 0xE0
	biffMergeCells = 0xE5
	biffSST        = 0xFC
	biffLabelSST   = 0xFD
	biffNumber     = 0x203
	biffLabel      = 0x204
	biffBoolErr    = 0x205
	biffString     = 0x207
	biffRow        = 0x208
	biffRK         = 0x27E
	biffFormat     = 0x41E
	biffBOF        = 0x809
	biffVersion8   = 0x600 // what a BOF of Excel 97 and later starts with
)

// OpenXLS returns the sheets of a workbook of Excel 97 to 2003, or of WPS in that format.
func OpenXLS(file io.ReaderAt, size int64) ([]*Sheet, error) {
	stream, err := workbookStream(file, size)
	if err != nil {
		return nil, err
	}
	return readBIFF(stream)
}

func workbookStream(file io.ReaderAt, size int64) (stream []byte, err error) {
	defer func() {
		if cause := recover(); cause != nil { // a damaged file must not end the process
			err = fmt.Errorf("the file is malformed: %v", cause)
		}
	}()
	limited := &directoryLimit{ReaderAt: file, left: maxDirectoryBytes}
	compound, err := mscfb.New(limited)
	if limited.left < 0 {
		return nil, ErrTooLarge
	} else if err != nil {
		return nil, err
	}
	limited.left = math.MaxInt
	for _, entry := range compound.File {
		switch {
		case len(entry.Path) > 0: // an object that is embedded in the file
		case entry.Name == "EncryptedPackage":
			return nil, ErrPassword
		case strings.EqualFold(entry.Name, "Workbook") && (entry.Size < 0 || entry.Size > size):
			return nil, io.ErrUnexpectedEOF
		case strings.EqualFold(entry.Name, "Workbook"):
			stream = make([]byte, entry.Size)
			_, err = io.ReadFull(entry, stream)
			return stream, err
		}
	}
	return nil, ErrOtherKind
}

// maxDirectoryBytes has room for some 4,000 entries. The library takes memory by the square of their depth.
const maxDirectoryBytes = 512 << 10

// directoryLimit fails once too many whole sectors have been read, which while a file is opened are those of its directory.
type directoryLimit struct {
	io.ReaderAt
	left int
}

func (d *directoryLimit) ReadAt(p []byte, offset int64) (int, error) {
	const smallestSector = 512
	if len(p) >= smallestSector {
		d.left -= len(p)
	}
	if d.left < 0 {
		return 0, ErrTooLarge
	}
	return d.ReaderAt.ReadAt(p, offset)
}

// xls follows the records of a workbook: its own, and then those of each sheet.
type xls struct {
	held
	numbers
	strings []string
	// unread has the sheets that are still to come, by the offset of their BOF.
	unread map[int]*heldSheet
	sheet  *heldSheet
	// awaited is the cell of the formula whose result is the next STRING record.
	awaited *storedCell
}

func readBIFF(stream []byte) ([]*Sheet, error) {
	x := &xls{unread: map[int]*heldSheet{}}
	for rest, depth := stream, 0; x.err == nil; {
		offset := len(stream) - len(rest)
		if offset > 0 && depth == 0 && len(x.unread) == 0 {
			return x.sheets, nil
		}
		r, after, err := nextRecord(rest)
		if err != nil {
			return nil, err
		}
		switch rest = after; {
		case offset == 0 && (r.kind != biffBOF || r.number(2) != biffVersion8):
			return nil, ErrOtherKind
		case r.kind == biffBOF:
			if depth++; depth == 1 && offset > 0 {
				x.sheet = cmp.Or(x.unread[offset], (&held{}).newSheet("")) // a chart's cells are not kept
				delete(x.unread, offset)
			}
		case r.kind == biffEOF:
			depth = max(0, depth-1)
		case depth == 1 && x.sheet == nil:
			x.shared(r)
		case depth == 1:
			x.ofSheet(r)
		}
		if r.short {
			return nil, errShortRecord
		}
	}
	return nil, x.err
}

func (x *xls) shared(r *record) {
	switch r.kind {
	case biffFilePass:
		x.err = ErrPassword
	case biffDate1904:
		x.from1904 = r.number(2) == 1
	case biffFormat:
		x.define(r.number(2), r.text(2))
	case biffXF:
		r.skip(2)
		x.styles = append(x.styles, r.number(2))
	case biffBoundSheet:
		if offset, state, kind, name := r.number(4), r.number(1), r.number(1), r.text(1); kind == 0 {
			x.unread[offset] = x.newSheet(name)
			x.unread[offset].Hidden = state&3 != 0
		}
	case biffSST:
		r.skip(4)
		// Some programs write too great a count. A cell that needs a string which is not there fails.
		for left := r.number(4); left > 0 && !r.isUsedUp() && !r.short && x.spend(1, 0); left-- {
			x.strings = append(x.strings, r.text(2))
		}
	}
}

func (x *xls) ofSheet(r *record) {
	const hiddenRow, hiddenColumn = 0x20, 1
	switch s := x.sheet; r.kind {
	case biffHeader, biffFooter:
		if !r.isUsedUp() {
			s.addPageHead(r.text(2))
		}
	case biffRow:
		number := r.number(2) + 1
		if r.skip(10); r.number(1)&hiddenRow != 0 {
			s.row(number).hidden = true
		}
	case biffColInfo:
		if first, last, width, _, flags := r.number(2), r.number(2), r.number(2), r.number(2), r.number(1); flags&hiddenColumn != 0 || width == 0 {
			s.hideColumns(first, last)
		}
	case biffMergeCells:
		for left := r.number(2); left > 0 && !r.short; left-- {
			s.merge(merge{top: r.number(2) + 1, bottom: r.number(2) + 1, left: r.number(2), right: r.number(2)})
		}
	case biffString:
		if x.awaited != nil {
			x.awaited.text, x.awaited.uncalculated, x.awaited = r.text(2), false, nil
		}
	case biffMulRK:
		for number, column := r.number(2)+1, r.number(2); len(r.data) >= 6; column++ {
			style := r.number(2)
			s.put(number, column, storedCell{text: x.shown(r.packed(), style)})
		}
	case biffLabelSST, biffLabel, biffRString, biffNumber, biffRK, biffBoolErr, biffFormula:
		number, column := r.number(2)+1, r.number(2)
		c, awaits := x.cell(r)
		if s.put(number, column, c); awaits && s.err == nil && s.file.err == nil {
			cells := s.row(number).cells
			x.awaited = &cells[len(cells)-1]
		} else {
			x.awaited = nil
		}
	}
}

// cell reads a cell from its style on. Awaits is true if its text is in the next STRING record.
func (x *xls) cell(r *record) (c storedCell, awaits bool) {
	switch style := r.number(2); r.kind {
	case biffLabelSST:
		if i := r.number(4); i < len(x.strings) {
			c.text = x.strings[i]
		} else {
			x.err = errors.New("a cell's string is missing")
		}
	case biffLabel, biffRString:
		c.text = r.text(2)
	case biffNumber:
		c.text = x.shown(math.Float64frombits(r.bits(8)), style)
	case biffRK:
		c.text = x.shown(r.packed(), style)
	case biffBoolErr:
		c.text = truthOrError(r.number(1), r.number(1) == 1)
	default:
		const text, truth, failure = 0, 1, 2
		result, _, _ := r.bits(8), r.number(2), r.number(4)
		switch kind := result & 0xff; {
		case result>>48 != 0xffff:
			c.text = x.shown(math.Float64frombits(result), style)
		case kind == truth || kind == failure:
			c.text = truthOrError(int(result>>16&0xff), kind == failure)
		default:
			// Programs that calculate nothing write an empty result, which Excel does for "" too.
			c.uncalculated, awaits = true, kind == text
		}
	}
	return c, awaits
}

func (x *xls) shown(value float64, style int) string {
	return x.show(strconv.FormatFloat(value, 'f', -1, 64), style)
}

var errorValues = map[int]string{0x00: "#NULL!", 0x07: "#DIV/0!", 0x0F: "#VALUE!", 0x17: "#REF!", 0x1D: "#NAME?", 0x24: "#NUM!"}

func truthOrError(code int, isError bool) string {
	if isError {
		return cmp.Or(errorValues[code], "#N/A")
	}
	return strconv.Itoa(min(code, 1)) // as xlsx has it
}
