package index

import (
	"strings"

	bleveapi "github.com/blevesearch/bleve_index_api"

	"searchd/analyzer"
)

// The Bleve fields of a document.
const (
	textField     = "text"
	audienceField = "audience"
	factsField    = "facts"
	textsField    = "texts"
	facetPrefix   = "facet."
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
func bleveBatch(changes []Change, a *analyzer.Analyzer) *bleveapi.Batch {
	batch, c := bleveapi.NewBatch(), newCutter(a)
	shared := sharedParts{map[frequencies]*bleveapi.TokenFreq{}, map[[2]string]*bleveField{}}
	for place, change := range changes {
		batch.Delete(recordPrefix + change.ID)
		batch.Delete(publicPrefix + change.ID)
		for _, d := range c.documents(change) {
			batch.Update(&bleveDocument{id: d.prefix + d.id, place: place, fields: shared.fields(d)})
		}
	}
	return batch
}

// sharedParts lets documents share what is equal in them, since Bleve only reads it.
type sharedParts struct {
	counts   map[frequencies]*bleveapi.TokenFreq
	keywords map[[2]string]*bleveField
}

func (s sharedParts) fields(d *document) []*bleveField {
	text := &bleveField{name: textField, options: bleveapi.IndexField, terms: make(bleveapi.TokenFrequencies, len(d.terms))}
	var last frequencies
	var count *bleveapi.TokenFreq
	for _, term := range d.terms {
		if term.frequencies != last {
			if last, count = term.frequencies, s.counts[term.frequencies]; count == nil {
				count = countOf(last.interleaved())
				s.counts[last] = count
			}
		}
		text.terms[term.key] = count
	}
	fields := append(make([]*bleveField, 0, len(d.facets)+5), text, s.keywordField(audienceField, 0, d.seenBy),
		&bleveField{name: factsField, options: bleveapi.StoreField, value: d.encode()}, &bleveField{name: textsField, options: bleveapi.StoreField, value: d.texts})
	for _, f := range d.facets {
		fields = append(fields, s.keywordField(facetPrefix+f.name, bleveapi.DocValues, f.values))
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
