package index

import (
	"context"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"searchd/analyzer"
	"searchd/catalog"
	"searchd/internal/metadata/facet"
	"searchd/internal/text/phrase"
)

// A document's id is a record's with one of these before it.
const recordPrefix, publicPrefix = "r", "p"

// A document's texts are in the form of package phrase, with these after each value and each field.
const valueEnd, fieldEnd = '\n', '\x02'

var audienceTerms = [...]string{catalog.Public: "public", catalog.Internal: "internal"}

// document is what an engine indexes of one view of a record.
type document struct {
	storedFacts
	prefix, id string
	seenBy     []string // of audienceTerms
	terms      []countedTerm
	texts      []byte
	facets     []facetValues
}

type countedTerm struct {
	key string
	frequencies
}

type facetValues struct {
	name   string
	values []string
}

// latest returns the last change to each id, in order.
func latest(changes []Change) []Change {
	last := make(map[string]int, len(changes))
	for i, change := range changes {
		last[change.ID] = i
	}
	kept := make([]Change, 0, len(last))
	for i, change := range changes {
		if last[change.ID] == i {
			kept = append(kept, change)
		}
	}
	return kept
}

// inParts calls work with each part of some changes, in some goroutines, until one fails.
func inParts(ctx context.Context, changes []Change, size, goroutines int, work func([]Change) error) error {
	group, failed := errgroup.WithContext(ctx)
	group.SetLimit(goroutines)
	for part := range slices.Chunk(latest(changes), size) {
		group.Go(func() error {
			if err := failed.Err(); err != nil {
				return err
			}
			return work(part)
		})
	}
	return group.Wait()
}

// cutter makes documents, in one goroutine. A catalog repeats its providers, keywords and
// items all the time, so it cuts each only once. It also keeps one copy of each term's key.
type cutter struct {
	analyzer *analyzer.Analyzer
	known    map[fieldText]cutText
	// A term's number is its place in terms, whose frequencies are those of the document in hand.
	numbers map[Term]uint32
	terms   []countedTerm
	met     []uint32 // the terms whose frequencies are not 0
}

func newCutter(a *analyzer.Analyzer) *cutter {
	return &cutter{analyzer: a, known: map[fieldText]cutText{}, numbers: map[Term]uint32{}}
}

type fieldText struct {
	field Field
	text  string
}

type cutText struct {
	terms []uint32
	units int
	form  []byte
}

// documents returns what is indexed for a record: one document for both
// audiences, or one for each if they see different text or facets. So hidden text can
// neither match nor sway a score, and no search has to know what is hidden.
func (c *cutter) documents(change Change) []*document {
	if change.Record == nil {
		return nil
	}
	record := change.Record.WithDerived(c.analyzer.Local())
	internal, public := record.View(catalog.Internal), record.View(catalog.Public)
	onlyInternal, onlyPublic := audienceTerms[catalog.Internal:], audienceTerms[:catalog.Internal]
	switch {
	case internal == nil:
		return nil
	case public == nil:
		return []*document{c.document(recordPrefix, change, internal, onlyInternal)}
	case indexedAlike(internal, public):
		return []*document{c.document(recordPrefix, change, internal, audienceTerms[:])}
	default:
		return []*document{c.document(recordPrefix, change, internal, onlyInternal), c.document(publicPrefix, change, public, onlyPublic)}
	}
}

func indexedAlike(a, b *catalog.Record) bool {
	for f := range Field(fieldCount) {
		if !slices.Equal(f.Texts(a), f.Texts(b)) {
			return false
		}
	}
	// The facets that every record has are public, or follow from the texts.
	return !slices.ContainsFunc(facet.NamesOf(a)[len(facet.Names()):], func(name string) bool {
		return !slices.Equal(facet.Values(a, name, nil), facet.Values(b, name, nil))
	})
}

func (c *cutter) document(prefix string, change Change, view *catalog.Record, seenBy []string) *document {
	d := &document{prefix: prefix, id: change.ID, seenBy: seenBy}
	d.Facts.Date, d.Dates, d.Sequence = dateNumber(view.Date()), datesOf(view), change.Sequence
	for f := range Field(fieldCount) {
		units := 0
		for _, text := range f.Texts(view) {
			cut := c.cut(f, text)
			for _, term := range cut.terms {
				c.count(term, f)
			}
			units, d.texts = units+cut.units, append(append(d.texts, cut.form...), valueEnd)
		}
		d.Facts.Lengths[f], d.texts = uint16(min(units, math.MaxUint16)), append(d.texts, fieldEnd)
	}
	for _, identifier := range slices.Compact([]string{change.ID, view.MetadataID, view.ResourceID}) {
		if term := IdentifierTerm(identifier); term.Text != "" {
			c.count(c.number(term), Title)
		}
	}
	d.terms = make([]countedTerm, len(c.met))
	for i, term := range c.met {
		d.terms[i], c.terms[term].frequencies = c.terms[term], 0
	}
	c.met = c.met[:0]
	names := append(facet.NamesOf(view), facet.Title)
	d.facets = make([]facetValues, len(names))
	for i, name := range names {
		d.facets[i] = facetValues{name, facet.Values(view, name, c.analyzer.Local())}
	}
	return d
}

func (c *cutter) cut(f Field, text string) cutText {
	cut, known := c.known[fieldText{f, text}]
	if known {
		return cut
	}
	tokens := f.Tokens(c.analyzer, text)
	cut = cutText{terms: make([]uint32, len(tokens)), form: phrase.Append(make([]byte, 0, len(text)), tokens)}
	for i, token := range tokens {
		if cut.terms[i] = c.number(Term{token.Kind, token.Term}); token.Kind == analyzer.Unit {
			cut.units++
		}
	}
	c.known[fieldText{f, text}] = cut
	return cut
}

func (c *cutter) number(term Term) uint32 {
	number, known := c.numbers[term]
	if !known {
		number = uint32(len(c.terms))
		c.numbers[term], c.terms = number, append(c.terms, countedTerm{key: term.key()})
	}
	return number
}

func (c *cutter) count(term uint32, f Field) {
	counted := &c.terms[term]
	if counted.frequencies == 0 {
		c.met = append(c.met, term)
	}
	counted.frequencies = counted.plusOne(int(f))
}
