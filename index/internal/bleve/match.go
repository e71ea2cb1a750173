package bleve

import (
	"bytes"
	"context"
	"fmt"
	"math/bits"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"searchd/analyzer"
	"searchd/index/internal/document"
	"searchd/index/internal/engine"
	"searchd/internal/text/phrase"
)

// matcher finds the documents of one segment that match, visible or not.
// The bitmaps that it returns must not be changed.
type matcher struct {
	*segmentSearch
	search *search
	ctx    context.Context
}

func (m matcher) everything() *roaring.Bitmap {
	return roaring.Flip(roaring.New(), 0, m.segment.Count())
}

// match is exact for the documents among, or for all if that is nil. Of others it may return any.
func (m matcher) match(query engine.Query, fields engine.FieldSet, among *roaring.Bitmap) (*roaring.Bitmap, error) {
	switch q := query.(type) {
	case engine.Term:
		return m.term(q, fields)
	case engine.Prefix:
		return m.prefix(q, fields)
	case engine.Phrase:
		return m.phrase(q, fields, among)
	case engine.Has:
		return m.has(q)
	case engine.Between:
		return m.between(q, among), nil
	case engine.In:
		return m.match(q.Query, fields&(1<<q.Field), among)
	case engine.Not:
		excluded, err := m.match(q.Query, fields, among)
		if err != nil {
			return nil, err
		}
		return roaring.Flip(excluded, 0, m.segment.Count()), nil
	case engine.And:
		return m.all(q, fields, among)
	case engine.Or:
		if len(q) == 1 {
			return m.match(q[0], fields, among)
		}
		parts := make([]*roaring.Bitmap, 0, len(q))
		for _, part := range q {
			matched, err := m.match(part, fields, among)
			if err != nil {
				return nil, err
			}
			if !matched.IsEmpty() {
				parts = append(parts, matched)
			}
		}
		if len(parts) == 1 {
			return parts[0], nil
		}
		return roaring.FastOr(parts...), nil
	default:
		return nil, fmt.Errorf("%T is not a query", query)
	}
}

func (m matcher) all(parts engine.And, fields engine.FieldSet, among *roaring.Bitmap) (*roaring.Bitmap, error) {
	if len(parts) == 0 {
		return m.everything(), nil
	}
	for _, late := range []bool{false, true} {
		for _, part := range parts {
			if late != visitsDocuments(part) {
				continue
			}
			matched, err := m.match(part, fields, among)
			if err != nil {
				return nil, err
			}
			if among != nil {
				matched = roaring.And(among, matched)
			}
			if among = matched; among.IsEmpty() {
				return among, nil
			}
		}
	}
	return among, nil
}

// visitsDocuments reports whether a query may look at each candidate, and so should come when the fewest are left.
func visitsDocuments(query engine.Query) bool {
	switch q := query.(type) {
	case engine.Phrase, engine.Not, engine.Between:
		return true
	case engine.In:
		return visitsDocuments(q.Query)
	case engine.And:
		return slices.ContainsFunc(q, visitsDocuments)
	case engine.Or:
		return slices.ContainsFunc(q, visitsDocuments)
	default:
		return false
	}
}

func (m matcher) has(q engine.Has) (*roaring.Bitmap, error) {
	dictionary, err := m.segment.Dictionary(FacetPrefix + q.Facet)
	if err != nil {
		return nil, err
	}
	list, err := dictionary.PostingsList([]byte(q.Value), nil, nil)
	if err != nil {
		return nil, err
	}
	return bitmapOf(list), nil
}

func (m matcher) between(q engine.Between, among *roaring.Bitmap) *roaring.Bitmap {
	if among == nil {
		among = m.everything()
	}
	return roaring.BitmapOf(slices.DeleteFunc(among.ToArray(), func(doc uint32) bool {
		fact := m.columns.fact(q.Fact, doc)
		return fact < q.From || fact > q.To
	})...)
}

func (m matcher) term(term engine.Term, fields engine.FieldSet) (*roaring.Bitmap, error) {
	found, err := m.lookUp(term)
	if err != nil || fields == engine.AllFields || found.docs.IsEmpty() {
		return found.docs, err
	}
	list, err := m.search.postings(m.segmentSearch, term)
	if err != nil || fields == 0 {
		return roaring.New(), err
	}
	return list.docsIn(engine.Field(bits.TrailingZeros8(uint8(fields)))), nil
}

func (m matcher) prefix(prefix engine.Prefix, fields engine.FieldSet) (*roaring.Bitmap, error) {
	var terms engine.Or
	entries := m.dictionary.AutomatonIterator(nil, []byte(prefix), []byte(engine.EndOf(prefix)))
	for {
		entry, err := entries.Next()
		if err != nil {
			return nil, err
		}
		if entry == nil {
			return m.match(terms, fields, nil)
		}
		terms = append(terms, engine.Term{Kind: analyzer.Unit, Text: entry.Term})
	}
}

// phrase narrows the documents by the phrase's terms, and then looks at the text of each.
func (m matcher) phrase(text engine.Phrase, fields engine.FieldSet, among *roaring.Bitmap) (*roaring.Bitmap, error) {
	terms := engine.TermsOf(text)
	if len(terms) == 0 {
		return roaring.New(), nil
	}
	candidates, err := m.all(terms, fields, among)
	if err != nil || len(terms) == 1 {
		return candidates, err
	}
	form, docs := phrase.Of(string(text)), candidates.ToArray()
	found := false
	visit := func(name string, _ byte, value []byte, _ []uint64) bool {
		if name == textsField {
			found = hasPhrase(value, form, fields)
		}
		return name != textsField
	}
	docs = slices.DeleteFunc(docs, func(doc uint32) bool {
		if found = false; err == nil {
			err = m.segment.VisitStoredFields(uint64(doc), visit)
		}
		return !found
	})
	if err == nil {
		err = m.ctx.Err()
	}
	return roaring.BitmapOf(docs...), err
}

func hasPhrase(texts, form []byte, fields engine.FieldSet) bool {
	if fields == engine.AllFields {
		return bytes.Contains(texts, form)
	}
	for text := range bytes.SplitSeq(texts, []byte{document.FieldEnd}) {
		if fields&1 != 0 && bytes.Contains(text, form) {
			return true
		}
		fields >>= 1
	}
	return false
}
