package document

import (
	"context"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"searchd/analyzer"
	"searchd/catalog"
	"searchd/index/internal/engine"
	"searchd/internal/derive"
	"searchd/internal/derive/period"
	"searchd/internal/metadata/facet"
	"searchd/internal/text/phrase"
)

// Layout must change whenever the same record would be indexed differently.
const Layout = 9

// MostBuilders bounds the goroutines that make documents.
const MostBuilders = 4

// In a cluster, a document's id is a record's with one of these before it.
const (
	RecordPrefix = "r"
	PublicPrefix = "p"
)

// A document's texts are in the form of package phrase, with these after each value and each field.
const (
	ValueEnd = '\n'
	FieldEnd = '\x02'
)

// AudienceTerms name the audiences in an index.
var AudienceTerms = [...]string{catalog.Public: "public", catalog.Internal: "internal"}

// Document is what an engine indexes of one view of a record.
type Document struct {
	StoredFacts
	Prefix, ID string
	SeenBy     []string // of AudienceTerms
	Terms      []CountedTerm
	// Keys has the Key of each term by its number, among those of other documents.
	Keys  []string
	Texts []byte
	// Derived is in the form of derive.Pack.
	Derived string
	Facets  []FacetValues
}

// CountedTerm is a term of a document.
type CountedTerm struct {
	// Number is the same wherever one Cutter meets the term. They count from 0.
	Number uint32
	Frequencies
}

// FacetValues are a document's values in one facet.
type FacetValues struct {
	Name   string
	Values []string
}

// Latest returns the last change to each id, in order.
func Latest(changes []engine.Change) []engine.Change {
	last := make(map[string]int, len(changes))
	for i, change := range changes {
		last[change.ID] = i
	}
	kept := make([]engine.Change, 0, len(last))
	for i, change := range changes {
		if last[change.ID] == i {
			kept = append(kept, change)
		}
	}
	return kept
}

// InParts calls work with each part of some changes, in some goroutines, until one fails.
func InParts(ctx context.Context, changes []engine.Change, size, goroutines int, work func([]engine.Change) error) error {
	group, failed := errgroup.WithContext(ctx)
	group.SetLimit(goroutines)
	for part := range slices.Chunk(Latest(changes), size) {
		group.Go(func() error {
			if err := failed.Err(); err != nil {
				return err
			}
			return work(part)
		})
	}
	return group.Wait()
}

// Cutter makes documents, in one goroutine. A catalog repeats its providers, keywords and
// items all the time, so it cuts each only once. It also keeps one copy of each term's key.
type Cutter struct {
	analyzer *analyzer.Analyzer
	known    [engine.FieldCount]map[string]cutText
	terms    *numbering
	// frequencies has those of the document in hand by the terms' numbers, and met the terms whose frequencies are not 0.
	frequencies []Frequencies
	met         []uint32
	texts       []byte
}

// NewCutter returns a Cutter that knows no text yet.
func NewCutter(a *analyzer.Analyzer) *Cutter {
	c := &Cutter{analyzer: a, terms: newNumbering()}
	for f := range c.known {
		c.known[f] = map[string]cutText{}
	}
	return c
}

type cutText struct {
	terms []uint32
	units int
	form  []byte
}

// Documents returns what is indexed for a record: one document for both
// audiences, or one for each if they see different text or facets. So hidden text can
// neither match nor sway a score, and no search has to know what is hidden.
func (c *Cutter) Documents(change engine.Change) []*Document {
	if change.Record == nil {
		return nil
	}
	internal, public := change.Record.View(catalog.Internal), change.Record.View(catalog.Public)
	onlyInternal, onlyPublic := AudienceTerms[catalog.Internal:], AudienceTerms[:catalog.Internal]
	switch {
	case internal == nil:
		return nil
	case public == nil:
		return []*Document{c.document(RecordPrefix, change, internal, onlyInternal)}
	case indexedAlike(internal, public):
		return []*Document{c.document(RecordPrefix, change, internal, AudienceTerms[:])}
	default:
		return []*Document{c.document(RecordPrefix, change, internal, onlyInternal), c.document(PublicPrefix, change, public, onlyPublic)}
	}
}

func indexedAlike(a, b *catalog.Record) bool {
	for f := range engine.Field(engine.FieldCount) {
		if !slices.Equal(f.Texts(a), f.Texts(b)) {
			return false
		}
	}
	// The facets that every record has are public, or follow from the texts.
	return !slices.ContainsFunc(facet.NamesOf(a)[len(facet.Names()):], func(name string) bool {
		return !slices.Equal(facet.Values(a, name, nil), facet.Values(b, name, nil))
	})
}

func (c *Cutter) document(prefix string, change engine.Change, view *catalog.Record, seenBy []string) *Document {
	view = derive.Of(view, c.analyzer.Local())
	d := &Document{Prefix: prefix, ID: change.ID, SeenBy: seenBy, Derived: derive.Pack(view)}
	d.Facts.Date, d.Dates, d.Sequence = period.DayNumber(view.Date()), datesOf(view), change.Sequence
	for f := range engine.Field(engine.FieldCount) {
		units := 0
		for _, text := range f.Texts(view) {
			cut := c.cut(f, text)
			c.count(f, cut.terms...)
			units, c.texts = units+cut.units, append(append(c.texts, cut.form...), ValueEnd)
		}
		d.Facts.Lengths[f], c.texts = uint16(min(units, math.MaxUint16)), append(c.texts, FieldEnd)
	}
	d.Texts, c.texts = slices.Clone(c.texts), c.texts[:0]
	for _, identifier := range slices.Compact([]string{change.ID, view.MetadataID, view.ResourceID}) {
		if term := engine.IdentifierTerm(identifier); term.Text != "" {
			c.count(engine.Title, c.terms.number(term.Kind, term.Text))
		}
		for _, part := range partsOf(identifier) {
			term := engine.IdentifierPartTerm(part)
			c.count(engine.Title, c.terms.number(term.Kind, term.Text))
		}
	}
	d.Terms, d.Keys = make([]CountedTerm, len(c.met)), c.terms.keys
	for i, term := range c.met {
		d.Terms[i], c.frequencies[term] = CountedTerm{term, c.frequencies[term]}, 0
	}
	c.met = c.met[:0]
	names := append(facet.NamesOf(view), facet.Private()...)
	d.Facets = make([]FacetValues, len(names))
	for i, name := range names {
		d.Facets[i] = FacetValues{name, facet.Values(view, name, c.analyzer.Local())}
	}
	return d
}

func (c *Cutter) cut(f engine.Field, text string) cutText {
	cut, known := c.known[f][text]
	if known {
		return cut
	}
	tokens := f.Tokens(c.analyzer, text)
	cut = cutText{terms: make([]uint32, len(tokens)), form: phrase.Append(make([]byte, 0, len(text)), tokens)}
	for i, token := range tokens {
		if cut.terms[i] = c.terms.number(token.Kind, token.Term); token.Kind == analyzer.Unit {
			cut.units++
		}
	}
	c.known[f][text] = cut
	return cut
}

// count adds an occurrence of each of some terms.
func (c *Cutter) count(f engine.Field, terms ...uint32) {
	if missing := len(c.terms.keys) - len(c.frequencies); missing > 0 {
		c.frequencies = append(c.frequencies, make([]Frequencies, missing)...)
	}
	one, most := Frequencies(1)<<FrequencyShift[f], FrequencyMax[f]<<FrequencyShift[f]
	for _, term := range terms {
		counted := &c.frequencies[term]
		if *counted == 0 {
			c.met = append(c.met, term)
		}
		if *counted&most != most {
			*counted += one
		}
	}
}
