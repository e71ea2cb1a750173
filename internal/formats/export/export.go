// Package export writes records as JSON Lines, CSV, xlsx, or the XML of a
// standard, and accounts for what the format has no field for. It does not know
// where records come from.
package export

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"

	"searchd/catalog"
	"searchd/internal/derive"
	"searchd/internal/metadata/profile"
)

// The formats besides the standards.
const (
	JSONLines = "jsonl"
	CSV       = "csv"
	XLSX      = "xlsx"
)

// Options are the choices of one export.
type Options struct {
	// Format is one of the constants above, or the name of a profile.
	Format   string
	Profiles profile.Set
	Audience catalog.Audience
	// KeepHidden writes hidden records and items even where the format cannot mark them.
	KeepHidden bool
	// Derived writes what is derived as if it were stated, in the formats that cannot tell them apart.
	Derived bool
	// ReadBack returns the record that a receiver would load from a file of one, or nil. It tells
	// whether a marking is carried. Without it, none is taken to be.
	ReadBack func(file []byte) *catalog.Record
}

// Report accounts for an export. Its maps count records.
type Report struct {
	Format  string `json:"format"`
	Written int    `json:"written"`
	// Withheld and WithheldItems count the hidden records and items that were left
	// out, since the format cannot carry their markings.
	Withheld      int `json:"withheld"`
	WithheldItems int `json:"withheld_items"`
	// Unmarked counts the records whose hidden content was written without its marking.
	Unmarked int `json:"unmarked"`
	// NoPlace has the fields and extensions that were left out, wholly or in part.
	NoPlace map[string]int `json:"no_place"`
	// Missing has the mandatory elements for which there was no value.
	Missing map[string]int `json:"missing"`
	// OffTable has the elements that were written with a value outside their code table.
	OffTable map[string]int `json:"off_table"`
	// OwnIDs counts the records whose metadata identifier is the catalog's id for them.
	OwnIDs int `json:"own_ids"`
	// Shortened counts the cells that were cut to what a spreadsheet holds.
	Shortened int `json:"shortened"`
}

// rendering is one record in a format.
type rendering struct {
	id    string
	text  []byte   // of JSON or XML
	cells []string // of a table

	noPlace, missing, offTable []string
	ownID                      bool
}

// format turns records into renderings, and renderings into a file.
type format interface {
	render(r *catalog.Record) *rendering
	// probe returns a file from which ReadBack reads what it would read from the rendering.
	probe(r *rendering) []byte
	write(r *rendering) error
	finish(report *Report) error
}

// Exporter writes one export. It must be closed.
type Exporter struct {
	options Options
	format  format
	out     *bufio.Writer // nil where each record has its own file
	report  Report
}

// Check says what is wrong with the options' format, and otherwise whether it is XML.
func (o Options) Check() (isXML bool, err error) {
	if slices.Contains([]string{JSONLines, CSV, XLSX}, o.Format) {
		return false, nil
	}
	if _, err := o.Profiles.Find(o.Format); err != nil {
		return false, fmt.Errorf("the format is not %s, %s or %s, and %w", JSONLines, CSV, XLSX, err)
	}
	return true, nil
}

// New starts an export into one file.
func New(w io.Writer, options Options) (*Exporter, error) {
	e := newExporter(options)
	e.out = bufio.NewWriterSize(w, 64<<10)
	var err error
	switch options.Format {
	case JSONLines:
		e.format = jsonLines{e.out}
	case CSV:
		e.format, err = newCSV(e.out)
	case XLSX:
		e.format, err = newXLSX(e.out)
	default:
		var standard *standardXML
		standard, err = newStandardXML(options)
		e.format = &xmlFile{standardXML: standard, out: e.out}
	}
	return e, err
}

// NewFiles starts an export of XML in which each record is a document of its own, which save is given.
func NewFiles(save func(id string, document []byte) error, options Options) (*Exporter, error) {
	e := newExporter(options)
	standard, err := newStandardXML(options)
	e.format = xmlFiles{standardXML: standard, save: save}
	return e, err
}

func newExporter(options Options) *Exporter {
	return &Exporter{options: options, report: Report{
		Format: options.Format, NoPlace: map[string]int{}, Missing: map[string]int{}, OffTable: map[string]int{},
	}}
}

// Write adds what the audience may see of a record, if anything.
func (e *Exporter) Write(r *catalog.Record) error {
	view := r.View(e.options.Audience)
	if view == nil {
		return nil
	}
	switch {
	case e.options.Format == JSONLines: // no other format can say that the provider did not state something
	case e.options.Derived:
		view = derive.AsStated(view)
	default:
		view = derive.Without(view)
	}
	rendered := e.renderSafely(view)
	if rendered == nil {
		return nil
	}
	e.report.Written++
	tally(e.report.NoPlace, rendered.noPlace)
	tally(e.report.Missing, rendered.missing)
	tally(e.report.OffTable, rendered.offTable)
	if rendered.ownID {
		e.report.OwnIDs++
	}
	return e.format.write(rendered)
}

func tally(counts map[string]int, names []string) {
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		counts[name]++
	}
}

// Finish completes the file, and returns the account of it.
func (e *Exporter) Finish() (*Report, error) {
	err := e.format.finish(&e.report)
	if e.out != nil {
		err = errors.Join(err, e.out.Flush())
	}
	return &e.report, err
}

// Close frees what the export holds, whether or not it was finished.
func (e *Exporter) Close() error {
	if closer, ok := e.format.(io.Closer); ok {
		return closer.Close()
	}
	return nil
}
