package table

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"searchd/ingest/internal/draft"
	"searchd/ingest/internal/stream"
	"searchd/internal/formats/workbook"
	"searchd/internal/text/message"
)

var (
	// separatorLine is how Excel is told a file's delimiter.
	separatorLine = regexp.MustCompile(`^"?sep=([,;\t|])"?[,;\t|]*\r?\n`)
	// guardedText is how programs keep a spreadsheet from taking a cell for a formula or a number.
	guardedText = regexp.MustCompile(`^(?:="([^"]*)"|'((?s:['\s\x{3000}]*[-=+@＝＋－＠].*)|\d+))$`)
	lineEnd     = regexp.MustCompile(`\n`)
)

// delimitedReader cuts CSV and TSV into rows. It parses a row at a time, so that
// a stray quotation mark costs one row and not all that follow.
type delimitedReader struct {
	*stream.Window
	finder headerFinder
	comma  rune
	// width and headerLine are those of the header's last row, or 0 if there is none.
	width, headerLine int
	buffer            *bufio.Reader
}

// ReadDelimited reads the CSV or TSV that starts at an offset.
func ReadDelimited(f *draft.File, w *stream.Window, offset int) {
	if len(w.From(offset)) < stream.SampleBytes {
		w.More()
	}
	w.Release(offset)
	sample := w.From(offset)
	if bytes.Count(sample, []byte{0}) > len(sample)/20 {
		f.Report(draft.Error, 0, message.New("file-format"))
		return
	}
	if !bytes.Contains(sample, []byte{'\n'}) || bytes.Count(sample, []byte{'\r'}) > 8*bytes.Count(sample, []byte{'\n'}) {
		w.EndLinesAtReturns()
	}
	resources := &resources{File: f}
	t := newTable(f, "", resources)
	d := &delimitedReader{Window: w, finder: t.columns, buffer: bufio.NewReaderSize(nil, 4096)}
	if named := separatorLine.FindSubmatch(sample); named != nil {
		d.comma, offset = rune(named[1][0]), offset+len(named[0])
	} else {
		d.comma = likeliestDelimiter(t.columns, sample[:min(len(sample), stream.SampleBytes)])
	}
	d.measure(sampleRows(sample[:min(len(sample), stream.SampleBytes)], d.comma), t.given)
	for {
		row, end := d.row(offset)
		if row == nil {
			break
		}
		if len(row.Cells) > workbook.MaxColumns {
			row.Cells, row.broken = row.Cells[:workbook.MaxColumns], draft.ErrorAt(row.Number, message.New("table-wide", workbook.MaxColumns))
		}
		if w.Release(end); !t.add(row) {
			break
		}
		offset = end
	}
	isTable := t.finish()
	if resources.flush(); !isTable && t.refusal.Rule != "" {
		t.report(draft.Error, 0, t.refusal)
	}
	t.conclude()
}

func sampleRows(sample []byte, comma rune) (rows []*tableRow) {
	reader := csv.NewReader(bytes.NewReader(sample))
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes = comma, -1, true
	for len(rows) < headerWithin {
		cells, err := reader.Read()
		if err != nil {
			break
		}
		if cells = cells[:min(len(cells), workbook.MaxColumns)]; strings.TrimSpace(strings.Join(cells, "")) != "" {
			for i, cell := range cells {
				cells[i] = strings.Trim(cell, ` "`)
			}
			line, _ := reader.FieldPos(0)
			rows = append(rows, &tableRow{Row: workbook.Row{Number: line, Cells: cells}})
		}
	}
	return rows
}

// likeliestDelimiter is the one under which some row names the most fields, or else the first that cuts all rows alike.
func likeliestDelimiter(finder headerFinder, sample []byte) rune {
	best, most := ',', 0
	for _, comma := range ",\t;|，" {
		for _, row := range sampleRows(sample, comma) {
			// Of equals, the one that cuts at all: a whole line may end in a known name.
			if fields, _ := finder.headerFit(row); 2*fields+min(len(row.Cells)-1, 1) > most && fields > 0 {
				best, most = comma, 2*fields+min(len(row.Cells)-1, 1)
			}
		}
	}
	for _, comma := range "\t,;|" {
		if rows := sampleRows(sample, comma); most <= 2 && len(rows) > 1 && len(rows[0].Cells) > 1 &&
			!slices.ContainsFunc(rows[:len(rows)-1], func(row *tableRow) bool { return len(row.Cells) != len(rows[0].Cells) }) && (most == 0 || comma == '\t') {
			return comma
		}
	}
	return best
}

// measure finds the header among the first rows, since a row is cut by its width. The rows of a form have none.
func (d *delimitedReader) measure(rows []*tableRow, given kind) {
	if (given == "" || given == aForm) && d.finder.findForm(rows, given == aForm) != nil {
		return
	}
	if header := d.finder.findHeader(rows); header != nil {
		d.width, d.headerLine = len(header.headings), d.Line-1+rows[header.last].Number
	} else if header := d.finder.byPosition(rows); header != nil {
		d.width = len(header.headings)
	}
}

func (d *delimitedReader) isOtherWidth(cells []string) bool {
	return d.width > 0 && len(cells) != d.width
}

// row returns the row at an offset and where it ends, or nil at the end of the file.
func (d *delimitedReader) row(offset int) (*tableRow, int) {
	start, first := d.Skip(offset, "\r\n")
	if first < 0 {
		return nil, start
	}
	row := &tableRow{Row: workbook.Row{Number: d.LineAt(start)}, delimited: true}
	cells, end, err := d.parse(start, false)
	if errors.Is(err, csv.ErrBareQuote) { // as in 5"寸, which starts no quotation
		if cells, end, err = d.parse(start, true); d.isOtherWidth(cells) {
			err = csv.ErrBareQuote
		}
	}
	if err != nil {
		// A cell that only starts with a quotation mark, like "十四五"规划, or one that is never closed.
		var line []byte
		if _, end = d.Find(start, lineEnd); start >= d.Base {
			line = d.From(start)[:end-start]
		}
		cells = strings.SplitN(string(line), string(d.comma), workbook.MaxColumns+1)
		unpaired := func(cell string) bool { return strings.HasPrefix(cell, `"`) && strings.Count(cell, `"`)%2 == 1 }
		if len(line) > stream.MaxRecordBytes || line == nil {
			cells, row.broken = nil, draft.PastLimit(row.Number, stream.ErrTooLarge)
		} else if d.isOtherWidth(cells) || slices.ContainsFunc(cells, unpaired) {
			row.broken = draft.ErrorAt(row.Number, message.New("row-quote"))
		}
		for i, cell := range cells {
			if cell = strings.TrimSpace(cell); strings.Count(cell, `"`) == 2 && cell[0] == '"' && cell[len(cell)-1] == '"' {
				cells[i] = cell[1 : len(cell)-1]
			}
		}
	}
	if err == nil && d.isOtherWidth(cells) && len(cells) <= workbook.MaxColumns && row.Number > d.headerLine && d.finder.startsTable(newRow(&workbook.Row{Cells: slices.Clone(cells)})) {
		d.width = len(cells)
	}
	if err == nil && len(cells) < d.width && row.Number > d.headerLine {
		if joined, last := d.rejoin(cells, end); joined != nil {
			cells, end, row.broken = joined, last, draft.ErrorAt(row.Number, message.New("row-split"))
		}
	}
	if row.broken == nil && len(cells) < d.width && len(cells) > 1 && end == d.End() && !d.More() && !bytes.HasSuffix(d.Data, []byte{'\n'}) {
		row.broken = draft.ErrorAt(row.Number, message.New("file-cut"))
	}
	for i, cell := range cells {
		if cell != "" && (cell[0] == '=' || cell[0] == '\'') {
			cells[i] = guardedText.ReplaceAllString(cell, "$1$2")
		}
	}
	row.Cells = newRow(&workbook.Row{Cells: cells}).Cells
	return row, end
}

// rejoin returns the cells of a short row and of the lines after it, if together they
// are one row whose cell has line breaks. Read apart, a record would lose its markings.
func (d *delimitedReader) rejoin(cells []string, offset int) (joined []string, end int) {
	const mostLines = 30
	if len(cells) < 2 {
		return nil, 0 // a title or a note
	}
	joined = slices.Clone(cells)
	for lines := 0; len(joined) < d.width && lines < mostLines; lines++ {
		more, end, err := d.parse(offset, false)
		if err != nil || more == nil || len(more) >= d.width {
			break
		}
		joined[len(joined)-1] += "\n" + more[0]
		joined, offset = append(joined, more[1:]...), end
	}
	if len(joined) != d.width {
		return nil, 0
	}
	return joined, offset
}

func (d *delimitedReader) parse(start int, lazily bool) (cells []string, end int, err error) {
	d.buffer.Reset(d.At(start))
	reader := csv.NewReader(d.buffer)
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes, reader.TrimLeadingSpace = d.comma, -1, lazily, d.comma != '\t'
	if cells, err = reader.Read(); errors.Is(err, io.EOF) {
		return nil, d.End(), nil
	}
	return cells, start + int(reader.InputOffset()), err
}
