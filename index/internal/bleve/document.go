package bleve

import (
	"strings"

	bleveapi "github.com/blevesearch/bleve_index_api"

	"searchd/analyzer"
	"searchd/index/internal/document"
	"searchd/index/internal/engine"
)

// The Bleve fields of a document.
const (
	TextField     = "text"
	AudienceField = "audience"
	factsField    = "facts"
	textsField    = "texts"
	FacetPrefix   = "facet."
)

// bleveDocument is handed to Bleve already cut into terms, past its mappings and analyzers.
type bleveDocument struct {
	id     string
	place  int // in its batch
	fields []*bleveField
}

// fillerDocument is visible to no audience.
func fillerDocument() *bleveDocument { return &bleveDocument{id: "f"} }

// bleveBatch has the operations for some changes.
func bleveBatch(changes []engine.Change, a *analyzer.Analyzer) *bleveapi.Batch {
	batch, c := bleveapi.NewBatch(), document.NewCutter(a)
	shared := sharedParts{map[document.Frequencies]*bleveapi.TokenFreq{}, map[[2]string]*bleveField{}}
	for place, change := range changes {
		batch.Delete(document.RecordPrefix + change.ID)
		batch.Delete(document.PublicPrefix + change.ID)
		for _, d := range c.Documents(change) {
			batch.Update(&bleveDocument{id: d.Prefix + d.ID, place: place, fields: shared.fields(d)})
		}
	}
	return batch
}

// sharedParts lets documents share what is equal in them, since Bleve only reads it.
type sharedParts struct {
	counts   map[document.Frequencies]*bleveapi.TokenFreq
	keywords map[[2]string]*bleveField
}

func (s sharedParts) fields(d *document.Document) []*bleveField {
	text := &bleveField{name: TextField, options: bleveapi.IndexField, terms: make(bleveapi.TokenFrequencies, len(d.Terms))}
	var last document.Frequencies
	var count *bleveapi.TokenFreq
	for _, term := range d.Terms {
		if term.Frequencies != last {
			if last, count = term.Frequencies, s.counts[term.Frequencies]; count == nil {
				count = countOf(last.Interleaved())
				s.counts[last] = count
			}
		}
		text.terms[term.Key] = count
	}
	fields := append(make([]*bleveField, 0, len(d.Facets)+5), text, s.keywordField(AudienceField, 0, d.SeenBy),
		&bleveField{name: factsField, options: bleveapi.StoreField, value: append(d.Encode(), d.Derived...)}, &bleveField{name: textsField, options: bleveapi.StoreField, value: d.Texts})
	for _, f := range d.Facets {
		fields = append(fields, s.keywordField(FacetPrefix+f.Name, bleveapi.DocValues, f.Values))
	}
	return fields
}

func (s sharedParts) keywordField(name string, options bleveapi.FieldIndexingOptions, values []string) *bleveField {
	key := [2]string{name, strings.Join(values, "\xff")} // which no UTF-8 has
	f := s.keywords[key]
	if f == nil {
		f = keywordField(name, options, values...)
		s.keywords[key] = f
	}
	return f
}

func countOf(frequency uint32) *bleveapi.TokenFreq {
	count := &bleveapi.TokenFreq{}
	count.SetFrequency(int(frequency))
	return count
}

var once = countOf(1)

func keywordField(name string, options bleveapi.FieldIndexingOptions, values ...string) *bleveField {
	f := &bleveField{name: name, options: bleveapi.IndexField | options, terms: make(bleveapi.TokenFrequencies, len(values))}
	for _, value := range values {
		f.terms[value] = once
	}
	return f
}

func (d *bleveDocument) AddIDField() {
	id := keywordField("_id", bleveapi.StoreField, d.id)
	id.value = []byte(d.id)
	d.fields = append(d.fields, id)
}

func (d *bleveDocument) VisitFields(visit bleveapi.FieldVisitor) {
	for _, f := range d.fields {
		visit(f)
	}
}

func (d *bleveDocument) ID() string                                  { return d.id }
func (*bleveDocument) Indexed() bool                                 { return true }
func (*bleveDocument) Size() int                                     { return 0 }
func (*bleveDocument) NumPlainTextBytes() uint64                     { return 0 }
func (*bleveDocument) StoredFieldsBytes() uint64                     { return 0 }
func (*bleveDocument) HasComposite() bool                            { return false }
func (*bleveDocument) VisitComposite(bleveapi.CompositeFieldVisitor) {}

type bleveField struct {
	name    string
	options bleveapi.FieldIndexingOptions
	value   []byte
	terms   bleveapi.TokenFrequencies
}

// AnalyzedLength becomes each posting's norm. The real lengths are in facts; 1 is
// the shortest norm that is not 0, which Bleve takes to mean no posting.
func (*bleveField) AnalyzedLength() int { return 1 }

func (*bleveField) Analyze()                                              {}
func (f *bleveField) Name() string                                        { return f.name }
func (f *bleveField) Value() []byte                                       { return f.value }
func (f *bleveField) Options() bleveapi.FieldIndexingOptions              { return f.options }
func (f *bleveField) AnalyzedTokenFrequencies() bleveapi.TokenFrequencies { return f.terms }
func (*bleveField) ArrayPositions() []uint64                              { return nil }
func (*bleveField) EncodedFieldType() byte                                { return 't' }
func (*bleveField) NumPlainTextBytes() uint64                             { return 0 }
