package index

import (
	"encoding/binary"
	"math"
	"slices"

	bleveapi "github.com/blevesearch/bleve_index_api"

	"searchd/analyzer"
	"searchd/catalog"
	"searchd/internal/facet"
	"searchd/internal/phrase"
)

// The Bleve fields of a document.
const (
	textField     = "text"
	audienceField = "audience"
	factsField    = "facts"
	textsField    = "texts"
	facetPrefix   = "facet."
)

// The stored texts are in the form of package phrase, with these after each value and each field.
const valueEnd, fieldEnd = '\n', '\x02'

// A document's id is a record's with one of these before it.
const (
	recordPrefix = "r"
	publicPrefix = "p"
	fillerPrefix = "f"
)

var audienceTerms = [...]string{catalog.Public: "public", catalog.Internal: "internal"}

// documents returns what is indexed for a record: one document for both
// audiences, or one for each if they see different text or facets. So hidden text can
// neither match nor sway a score, and no search has to know what is hidden.
func documents(change Change, a *analyzer.Analyzer) []*document {
	if change.Record == nil {
		return nil
	}
	record := change.Record.WithDerived(a.Local())
	internal, public := record.View(catalog.Internal), record.View(catalog.Public)
	switch {
	case internal == nil:
		return nil
	case public == nil:
		return []*document{newDocument(recordPrefix, change, internal, a, catalog.Internal)}
	case indexedAlike(internal, public):
		return []*document{newDocument(recordPrefix, change, internal, a, catalog.Internal, catalog.Public)}
	default:
		return []*document{
			newDocument(recordPrefix, change, internal, a, catalog.Internal),
			newDocument(publicPrefix, change, public, a, catalog.Public),
		}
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

// document is handed to Bleve already cut into terms, past its mappings and analyzers.
type document struct {
	id     string
	fields []*field
}

// fillerDocument is visible to no audience.
func fillerDocument() *document { return &document{id: fillerPrefix} }

func newDocument(prefix string, change Change, view *catalog.Record, a *analyzer.Analyzer, audiences ...catalog.Audience) *document {
	stored := &field{name: factsField, options: bleveapi.StoreField}
	texts := &field{name: textsField, options: bleveapi.StoreField}
	text := &field{name: textField, options: bleveapi.IndexField}
	// Bleve calls this on its own workers, and reads the stored value only afterwards.
	text.analyze = func() {
		f := storedFacts{Facts: facts{Date: dateNumber(view.Date())}, Dates: datesOf(view), Sequence: change.Sequence}
		text.terms, f.Facts.Lengths, texts.value = analyze(change.ID, view, a)
		stored.value, _ = binary.Append(nil, binary.LittleEndian, &f) // it has a fixed size
	}
	var seenBy []string
	for _, audience := range audiences {
		seenBy = append(seenBy, audienceTerms[audience])
	}
	d := &document{id: prefix + change.ID, fields: []*field{text, stored, texts, keywordField(audienceField, 0, seenBy...)}}
	for _, name := range append(facet.NamesOf(view), facet.Title) {
		d.fields = append(d.fields, keywordField(facetPrefix+name, bleveapi.DocValues, facet.Values(view, name, a.Local())...))
	}
	return d
}

func analyze(id string, view *catalog.Record, a *analyzer.Analyzer) (terms bleveapi.TokenFrequencies, lengths [fieldCount]uint16, texts []byte) {
	var tokens [fieldCount][]analyzer.Token
	total := 0
	for f := range tokens {
		for _, text := range Field(f).Texts(view) {
			own := Field(f).Tokens(a, text)
			tokens[f], texts = append(tokens[f], own...), append(phrase.Append(texts, own), valueEnd)
		}
		total, texts = total+len(tokens[f]), append(texts, fieldEnd)
	}
	for _, identifier := range slices.Compact([]string{id, view.MetadataID, view.ResourceID}) {
		if term := IdentifierTerm(identifier); term.Text != "" {
			tokens[Title], total = append(tokens[Title], analyzer.Token{Kind: term.Kind, Term: term.Text}), total+1
		}
	}
	terms = make(bleveapi.TokenFrequencies, total)
	counts := make([]bleveapi.TokenFreq, 0, total) // one allocation for all
	for f := range tokens {
		for _, token := range tokens[f] {
			if token.Kind == analyzer.Unit && lengths[f] < math.MaxUint16 {
				lengths[f]++
			}
			key := Term{token.Kind, token.Term}.key()
			count := terms[key]
			if count == nil {
				counts = counts[:len(counts)+1]
				count = &counts[len(counts)-1]
				terms[key] = count
			}
			count.SetFrequency(int(frequencies(count.Frequency()).plusOne(f)))
		}
	}
	return terms, lengths, texts
}

func keywordField(name string, options bleveapi.FieldIndexingOptions, values ...string) *field {
	f := &field{name: name, options: bleveapi.IndexField | options, terms: make(bleveapi.TokenFrequencies, len(values))}
	for _, value := range values {
		count := &bleveapi.TokenFreq{}
		count.SetFrequency(1)
		f.terms[value] = count
	}
	return f
}

func (d *document) AddIDField() {
	id := keywordField("_id", bleveapi.StoreField, d.id)
	id.value = []byte(d.id)
	d.fields = append(d.fields, id)
}

func (d *document) VisitFields(visit bleveapi.FieldVisitor) {
	for _, f := range d.fields {
		visit(f)
	}
}

func (d *document) ID() string                                  { return d.id }
func (*document) Indexed() bool                                 { return true }
func (*document) Size() int                                     { return 0 }
func (*document) NumPlainTextBytes() uint64                     { return 0 }
func (*document) StoredFieldsBytes() uint64                     { return 0 }
func (*document) HasComposite() bool                            { return false }
func (*document) VisitComposite(bleveapi.CompositeFieldVisitor) {}

type field struct {
	name    string
	options bleveapi.FieldIndexingOptions
	value   []byte
	terms   bleveapi.TokenFrequencies
	analyze func()
}

func (f *field) Analyze() {
	if f.analyze != nil {
		f.analyze()
	}
}

// AnalyzedLength becomes each posting's norm. The real lengths are in facts; 1 is
// the shortest norm that is not 0, which Bleve takes to mean no posting.
func (*field) AnalyzedLength() int { return 1 }

func (f *field) Name() string                                        { return f.name }
func (f *field) Value() []byte                                       { return f.value }
func (f *field) Options() bleveapi.FieldIndexingOptions              { return f.options }
func (f *field) AnalyzedTokenFrequencies() bleveapi.TokenFrequencies { return f.terms }
func (*field) ArrayPositions() []uint64                              { return nil }
func (*field) EncodedFieldType() byte                                { return 't' }
func (*field) NumPlainTextBytes() uint64                             { return 0 }
