package importer

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"searchd/catalog"
	"searchd/internal/derive"
	"searchd/internal/intake/ledger"
	"searchd/internal/storage/store"
	"searchd/internal/text/message"
)

// Edition is a file whose rows are mostly the records of another source than its own.
type Edition struct {
	File   string `json:"file"`
	Source string `json:"source"`
	// Of is the other source. Matched counts its records among the Rows that were compared, which are the file's first.
	Of      string `json:"of"`
	Matched int    `json:"matched"`
	Rows    int    `json:"rows"`
	// Accepted is true if the file was loaded into that source.
	Accepted bool `json:"accepted"`
}

// twins is the other sources that a file's rows are records of. The Edition is the likeliest.
type twins struct {
	Edition
	others []otherEdition
	rows   []markedRow
}

type otherEdition struct {
	source string
	stored []ledger.Traits
}

// markedRow has its record only if that restricts anything, and of a classified one only the marking.
type markedRow struct {
	ledger.Traits
	marked *catalog.Record
	// id is the one that it was stored under.
	id string
}

var classifiedMarking = &catalog.Record{Security: []catalog.Security{{Class: "秘密"}}}

// recognise returns nil unless most rows of the first batch are records of another source than their own.
func (f *fileLoad) recognise(look store.Reader) (*twins, error) {
	marks := make([]store.Mark, len(f.batch))
	for i, r := range f.batch {
		marks[i] = store.MarkOf(r.Record.Title)
	}
	overlaps, err := look.Marked(marks)
	own, _, failure := ledger.Resolve(look, f.named)
	if err = cmp.Or(err, failure); err != nil {
		return nil, err
	}
	var found *twins
	var rows []ledger.Traits
	for _, o := range overlaps {
		// If every row were the source's, this many would be among its marks.
		expected := min(o.Marks, len(marks)*o.Marks/max(1, o.Records))
		if o.Source == own || o.Records == 0 || 5*o.Shared < expected || o.Records > mostScanned(len(marks)) || 2*o.Records < len(marks) {
			continue
		}
		switch apart, err := f.liesApart(look, own, o); {
		case err != nil:
			return nil, err
		case apart:
			continue
		}
		if rows == nil {
			rows = f.traitsOf(f.batch)
		}
		stored, err := ledger.TraitsOfSource(look, o.Source, f.options.Local)
		if err != nil {
			return nil, err
		}
		pairs := ledger.Pair(rows, stored, ledger.Wary)
		if 2*pairs.Count <= len(rows) || (len(rows) == 1 && !rows[0].Confirms(&stored[pairs.Of[0]]) && rows[0].Provider == "") {
			continue
		}
		if found = cmp.Or(found, &twins{}); pairs.Count > found.Matched {
			found.Edition = Edition{File: f.name, Source: own, Of: o.Source, Matched: pairs.Count, Rows: len(rows)}
		}
		found.others = append(found.others, otherEdition{o.Source, stored})
	}
	return found, nil
}

// liesApart tells two cities' 市教育局 from each other, though they fill in one template. It also tells a city's
// catalog from its province's, which is much larger and often has a copy of it.
func (f *fileLoad) liesApart(look store.Reader, own string, other store.Overlap) (bool, error) {
	theirs, err := look.Placement(other.Source)
	ours, failure := look.Placement(own)
	if given, _ := placementFor(f.options.Region); given.By != "" { // the region has been checked
		ours = given
	} else if ours.By == "" {
		if f.guessed == nil {
			var vote derive.Vote
			for _, r := range f.batch {
				vote.Add(r.Record)
			}
			f.guessed = new(vote.Region(own))
		}
		ours.Region = *f.guessed
	}
	part := ours.Region != theirs.Region && ours.Region != "" && theirs.Region != "" && f.ended && 2*len(f.batch) < other.Records
	return part || ledger.Apart(ours.Region, theirs.Region), cmp.Or(err, failure)
}

// markTwins notes the rows of a transaction. At the end of their file, it gives their stricter markings to their copies in other sources.
func (f *fileLoad) markTwins(done []*row) error {
	const mostClassified = 10_000
	t := f.twins
	for _, r := range done {
		classified := r.Rejected() && r.Record.Classified()
		if t == nil && !classified {
			continue
		}
		noted := markedRow{Traits: *f.traits(r.Record), id: r.id}
		if s := f.sources[r.Record.Source]; classified {
			if noted.marked = classifiedMarking; len(s.classified) < mostClassified {
				s.classified = append(s.classified, noted)
			}
		} else if restricted(r.Record) {
			noted.marked = r.Record
		}
		if t != nil {
			t.rows = append(t.rows, noted)
		}
	}
	if t == nil || !f.ended {
		return nil
	}
	f.twins, f.summary.Editions = nil, append(f.summary.Editions, t.Edition)
	if f.options.Confined {
		f.warnings = append(f.warnings, message.New("edition-foreign", t.Matched, t.Rows, message.Quote(t.Of), shellWord(t.Of), shellWord(t.Source)))
		return nil
	}
	// Rows with ids take their records along, and may leave nothing to merge.
	if left, err := f.book.Tx.Exceeds(t.Of, 0); err != nil || !left && len(t.others) == 1 {
		return err
	}
	f.warnings = append(f.warnings, message.New("edition", t.Matched, t.Rows, message.Quote(t.Of), shellWord(t.Of), shellWord(t.Source)))
	for _, other := range t.others {
		if err := f.markCopies(t.rows, other); err != nil {
			return err
		}
	}
	return nil
}

func (f *fileLoad) markCopies(rows []markedRow, other otherEdition) error {
	traits := make([]ledger.Traits, len(rows))
	for i := range rows {
		traits[i] = rows[i].Traits
	}
	// Of two editions in one run, either may be the later. So the markings go both ways.
	earlier, ofThisRun := f.sources[other.source]
	stored := other.stored
	if ofThisRun {
		for _, r := range earlier.classified {
			r.ID = ""
			stored = append(slices.Clip(stored), r.Traits)
		}
	}
	for i, j := range ledger.Pair(traits, stored, ledger.Wary).Of {
		var err error
		switch r := rows[i]; {
		case j < 0 || (stored[j].ID == r.id && r.id != ""):
		case j >= len(other.stored):
			err = f.mark(r.id, classifiedMarking, r.Provider == stored[j].Provider)
		default:
			err = f.mark(stored[j].ID, r.marked, r.Provider == stored[j].Provider || r.SameBody(&stored[j]))
			if err == nil && ofThisRun {
				var twin ledger.Entry
				if twin, err = ledger.Read(f.book.Tx, stored[j].ID); err == nil {
					err = f.mark(r.id, twin.Stated, true)
				}
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// mark gives a record the markings of its copy. An erasure cannot be taken back, so it needs the two to be surely one.
func (f *fileLoad) mark(id string, marked *catalog.Record, sure bool) error {
	if id == "" || marked == nil {
		return nil
	}
	before, err := ledger.Read(f.book.Tx, id)
	if err != nil || before.Stated == nil {
		return err
	}
	if marked.Classified() {
		if sure {
			f.summary.Erased++
			return f.erase(before)
		}
		marked = &catalog.Record{Security: []catalog.Security{{Class: "内部"}}}
		f.warnings = append(f.warnings, message.New("edition-classified", id, message.Quote(before.Source)))
	}
	after := before
	if after.Mark(marked) {
		f.summary.Tightened++
	}
	return f.book.Save(before, after)
}

// shellWord quotes a name, where it needs it, for a command that is to be copied.
func shellWord(name string) string {
	plain := func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("._-", r) }
	switch {
	case !strings.ContainsFunc(name, func(r rune) bool { return !plain(r) }):
		return name
	case !strings.ContainsAny(name, "\"$`\\!"):
		return `"` + name + `"` // cmd.exe knows no other quotation marks
	default:
		return "'" + strings.ReplaceAll(name, "'", `'\''`) + "'"
	}
}
