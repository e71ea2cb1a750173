package nested

import (
	"bytes"
	"cmp"
	"slices"

	"searchd/dictionaries"
	"searchd/ingest/internal/columns"
	"searchd/ingest/internal/draft"
	"searchd/internal/formats/workbook"
)

// Row is a record as its file has it.
type Row struct {
	*draft.Node
	Original []byte
	// Around has the markings and the provider of what holds it.
	Around []*draft.Node

	unfolded *draft.Node
}

// Rows passes on the records of a file. The first wait until their values have shown what the columns hold.
type Rows struct {
	file    *draft.File
	columns *columns.Reader
	waiting []Row
	size    int
	weighed bool
}

// NewRows returns the Rows of a file.
func NewRows(f *draft.File, r *columns.Reader) *Rows {
	r.Table.Kind = "list"
	return &Rows{file: f, columns: r}
}

// Add takes the next record. Its Original need not outlast the call.
func (r *Rows) Add(row Row) {
	const sampledRows, sampledBytes = 100, 4 << 20
	if row.unfolded = unfold(r.columns, row.Node); r.weighed {
		r.emit(row)
		return
	}
	row.Original = bytes.Clone(row.Original)
	if r.waiting, r.size = append(r.waiting, row), r.size+len(row.Original); len(r.waiting) == sampledRows || r.size > sampledBytes {
		r.Flush()
	}
}

// Flush passes on the records that wait.
func (r *Rows) Flush() {
	if len(r.waiting) == 0 {
		return
	}
	var samples []*columns.Sample
	byName := map[string]*columns.Sample{}
	for _, row := range r.waiting {
		for _, n := range row.unfolded.Children {
			if byName[n.Name] == nil && n.Column == nil && len(samples) < workbook.MaxColumns {
				byName[n.Name] = &columns.Sample{Name: n.Name, Column: r.columns.Find(nil, n.Name)}
				samples = append(samples, byName[n.Name])
			}
			// An object counts as a value only in showing that its field is filled.
			if s := byName[n.Name]; s != nil && (!dictionaries.IsEmpty(n.Text) || (len(n.Children) > 0 && s.Field != nil)) {
				s.Values = append(s.Values, cmp.Or(n.Text, "{}"))
			}
		}
	}
	columns.Weigh(samples, len(r.waiting))
	for _, s := range samples {
		r.columns.Settle(s.Name, s.Column)
	}
	r.file.ReportDoubts("", samples)
	for _, row := range r.waiting {
		r.emit(row)
	}
	r.waiting, r.weighed = nil, true
}

// IsProvider reports whether a member of an envelope says who provides all that is in it.
func IsProvider(r *columns.Reader, n *draft.Node) bool {
	c := r.Find(nil, n.Name)
	return c.Fills("providers", "providers.name") && (!c.IsVague() || columns.Is("organisation", n.Text))
}

func (r *Rows) emit(row Row) {
	provided := slices.ContainsFunc(row.unfolded.Children, func(n *draft.Node) bool {
		return r.columns.Find(nil, n.Name).Fills("providers", "providers.name") && n.Column == nil && (len(n.Children) > 0 || !dictionaries.IsEmpty(n.Text))
	})
	for _, n := range slices.Backward(row.Around) { // the innermost first
		if !provided && IsProvider(r.columns, n) {
			row.unfolded.Children, provided = append(row.unfolded.Children, unfolder{r.columns}.members(nil, []*draft.Node{n})...), true
		}
	}
	b := draft.MapRow(r.columns, row.unfolded, r.written(row))
	Restrict(b, row.Around)
	r.file.Emit(b, row.Line, row.Original, nil)
}

// written returns what a row's id is worked out from. The list of names for that knows no prefixes, and would miss dct:identifier.
func (r *Rows) written(row Row) *draft.Node {
	if slices.ContainsFunc(row.Children, func(n *draft.Node) bool {
		return columns.PlainName(n.Name) != n.Name && r.columns.Find(nil, n.Name).Fills("title")
	}) {
		return nil
	}
	return row.Node
}

// Restrict gives a record the markings of what holds it.
func Restrict(b *draft.Builder, around []*draft.Node) {
	for _, n := range around {
		if n.Restricts() {
			b.Extend(nil, n.Extension())
		}
	}
}

// Reject passes on a record that could not be read whole, for the sake of its id and its markings.
func (r *Rows) Reject(row Row, broken *draft.Fault) {
	r.Flush()
	b := draft.MapRow(r.columns, unfold(r.columns, row.Node), r.written(row))
	Restrict(b, row.Around)
	r.file.Emit(b, row.Line, nil, broken)
}
