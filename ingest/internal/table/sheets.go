package table

import (
	"errors"
	"iter"
	"slices"
	"strings"

	"searchd/dictionaries"
	"searchd/ingest/internal/columns"
	"searchd/ingest/internal/draft"
	"searchd/ingest/internal/stream"
	"searchd/internal/formats/workbook"
	"searchd/internal/text/message"
)

// ReadWorkbook reads the sheets of a workbook, or reports the error of opening it.
func ReadWorkbook(f *draft.File, sheets []*workbook.Sheet, err error) {
	(&book{resources: resources{File: f}}).read(sheets, err)
}

// ReadDocument is ReadWorkbook for the tables of a Word file or a web page.
func ReadDocument(f *draft.File, tables []*workbook.Sheet, err error) {
	(&book{resources: resources{File: f}, isDocument: true}).read(tables, err)
}

// book is the sheets of one file, which are decided on together.
type book struct {
	resources
	isDocument bool
	sheets     []*sheet
	// headMarkings has the markings in each text outside the sheets, since a document's tables share those.
	headMarkings map[string][]*draft.Node
}

type sheet struct {
	*workbook.Sheet
	*table
	// seen is what its first rows show it to be, by themselves.
	seen *layout
	// quiet is true if its being passed over is no news.
	quiet, failed bool
}

func (b *book) read(sheets []*workbook.Sheet, err error) {
	if err != nil {
		b.Report(draft.Error, 0, describe(err))
		return
	}
	var cover []*draft.Node // the markings on a cover sheet
	for _, s := range sheets {
		b.sheets = append(b.sheets, b.look(s, len(sheets), &cover))
	}
	b.compare()
	// Items are read first, so that a list of any length finds them. Those that name no resource follow theirs.
	for _, early := range []bool{true, false} {
		for _, s := range b.sheets {
			if s.seen.kind.isRead() && s.isEarly() == early && b.Stopped == nil {
				b.readRows(s)
			}
		}
	}
	b.flush()
	b.conclude()
}

func describe(err error) message.Text {
	switch {
	case errors.Is(err, workbook.ErrTooWide):
		return message.New("table-wide", workbook.MaxColumns)
	case errors.Is(err, workbook.ErrTooLarge):
		return message.New("file-large", workbook.MaxCells, workbook.MaxSheets, workbook.MaxTextBytes>>20)
	case errors.Is(err, workbook.ErrPassword):
		return message.New("file-password")
	case errors.Is(err, workbook.ErrOtherKind):
		return message.New("file-legacy")
	case errors.Is(err, stream.ErrExpansion):
		return message.New("archive-large", stream.MaxExpansion)
	default:
		return message.New("file-damaged", err)
	}
}

// look decides what a sheet is from its first rows.
func (b *book) look(source *workbook.Sheet, sheets int, cover *[]*draft.Node) *sheet {
	t := newTable(b.File, source.Name, &b.resources)
	t.inDocument, t.markings = b.isDocument, append(t.markings, *cover...)
	s := &sheet{Sheet: source, table: t, quiet: columns.Is("list-sheet", source.Name) && sheets > 1}
	if _, named := b.Sheets[source.Name]; !named && (source.Hidden || (columns.Is("aside-sheet", source.Name) && sheets > 1)) {
		// Whoever hid a sheet did not mean it to be published.
		s.seen = &layout{kind: nothing, refusal: message.New("sheet-passed-over")}
		return s
	}
	var rows []*tableRow
	err := source.Rows(func(row *workbook.Row) bool {
		if sampled := newRow(row); len(ownCells(sampled)) > 0 {
			rows = append(rows, sampled)
		}
		return len(rows) < sampledRows
	})
	switch s.seen = t.decide(rows); {
	case err != nil:
		t.report(draft.Error, 0, describe(err))
		s.seen, s.failed = &layout{kind: nothing}, true
	case len(rows) == 0:
		s.seen = &layout{kind: nothing}
	case s.seen.kind == aForm && t.given == "" && sheets > 1 && columns.Is("help-sheet", source.Name):
		s.seen, s.quiet = &layout{kind: nothing}, true
	case !s.seen.kind.isRead() && strings.Contains(source.Name, "封面"):
		for _, row := range rows {
			*cover = append(*cover, prefaceMarkings(row)...)
		}
	}
	return s
}

// compare corrects what sheets seem to be by themselves, where another is a plain list of resources.
func (b *book) compare() {
	// Listed says of the keys in those lists whether one that has markings has them.
	listed, hasList, hasCatalog := map[string]bool{}, false, false
	for _, s := range b.sheets {
		hasCatalog = hasCatalog || (s.seen.kind.isRead() && s.seen.isSure() && s.seen.kind != itemsOfOthers)
		if s.seen.kind == aList && !s.seen.header.has("items.name") && s.seen.isSure() {
			hasList = true
			for key := range s.seen.keys() {
				listed[key] = listed[key] || s.seen.isMarked()
			}
		}
	}
	b.hasList = hasList
	for _, s := range b.sheets {
		switch l := s.seen; {
		case s.given != "" || (l.kind != aList && l.kind != aDictionary):
		case hasCatalog && !l.isSure():
			s.seen = &layout{kind: nothing, refusal: message.New("sheet-no-resources")}
		case !l.header.has("items.name") && !l.isMarked() && !l.header.has("abstract") && l.repeats(listed):
			// It says more about those resources, such as the tables behind them, and would show them without their markings.
			s.seen = &layout{kind: nothing, refusal: message.New("sheet-no-resources")}
		case hasList && l.header.has("items.name") && (!l.describes || l.namesAny(listed)):
			s.ofOthers, l.kind = true, itemsOfOthers
		}
	}
}

// keys yields the titles and codes in the first rows.
func (l *layout) keys() iter.Seq[string] {
	return func(yield func(string) bool) {
		for i, s := range l.samples {
			for _, value := range s.Values {
				if l.header.headings[i].key && !draft.IsNumber(value) && !yield(dictionaries.Key(value)) {
					return
				}
			}
		}
	}
}

func (l *layout) namesAny(keys map[string]bool) bool {
	for key := range l.keys() {
		if _, listed := keys[key]; listed {
			return true
		}
	}
	return false
}

func (l *layout) isMarked() bool {
	return l.header.has("sharing.type", "opening.type", "security.class")
}

// repeats reports whether a column of titles or codes mostly has those of a list with markings.
func (l *layout) repeats(listed map[string]bool) bool {
	for i, s := range l.samples {
		if l.header.headings[i].key && s.Mostly(func(value string) bool { return listed[dictionaries.Key(value)] }) {
			return true
		}
	}
	return false
}

func (s *sheet) isEarly() bool {
	return (s.seen.kind == aForm && s.resources.hasList) || (s.seen.kind == itemsOfOthers && s.seen.header.isKeyed())
}

func (b *book) readRows(s *sheet) {
	if b.headMarkings == nil {
		b.headMarkings = map[string][]*draft.Node{}
	}
	for _, text := range s.Heads() {
		if _, known := b.headMarkings[text]; !known {
			b.headMarkings[text] = textMarkings(text)
		}
		s.markings = append(s.markings, b.headMarkings[text]...)
	}
	if err := s.Rows(func(row *workbook.Row) bool { return s.add(newRow(row)) }); err != nil {
		s.report(draft.Error, 0, describe(err))
	}
	s.finish()
}

func (b *book) conclude() {
	anyRead := slices.ContainsFunc(b.sheets, func(s *sheet) bool { return s.seen.kind.isRead() })
	anyGiven := slices.ContainsFunc(b.sheets, func(s *sheet) bool { return s.failed || (s.given != "" && !s.given.isRead()) })
	if b.isDocument && !anyRead && !anyGiven && b.Found {
		b.Report(draft.Warning, 0, message.New("file-passed-over"))
		return
	}
	refused := anyRead || anyGiven
	for _, s := range b.sheets {
		switch refusal := s.seen.refusal; {
		case refusal.Rule == "" || (s.quiet && (anyRead || s.Hidden)):
		case anyRead || refusal.Rule == "sheet-passed-over":
			s.report(draft.Warning, 0, refusal)
		case !b.isDocument || refusal.Rule == "table-headless":
			s.report(draft.Error, 0, refusal)
			refused = true
		}
	}
	if !refused && b.isDocument {
		b.Report(draft.Error, 0, message.New("document-no-catalog"))
	} else if !refused {
		b.Report(draft.Error, 0, message.New("file-empty"))
	}
	for _, s := range b.sheets {
		if s.kinds == nil {
			s.kinds = []kind{s.seen.kind}
		}
		if s.seen.kind != nothing || s.seen.refusal.Rule != "" || s.given != "" || s.quiet {
			s.conclude()
		}
	}
}
