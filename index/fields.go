package index

import (
	"searchd/analyzer"
	"searchd/catalog"
)

// Field is a searched part of a record.
type Field uint8

// The searched fields.
const (
	Title Field = iota
	Abstract
	Keywords
	Providers
	Categories
	Items
	// Extensions are those that a profile declares searchable.
	Extensions

	fieldCount = int(iota)
)

// String returns the field's name in the record's JSON.
func (f Field) String() string {
	return [...]string{"title", "abstract", "keywords", "providers", "categories", "items", "extensions", "?"}[min(int(f), fieldCount)]
}

// Tokens cuts one of the field's values as the index does.
func (f Field) Tokens(a *analyzer.Analyzer, text string) []analyzer.Token {
	if f == Title || f == Keywords || f == Providers {
		return a.NameTokens(text)
	}
	return a.Tokens(text)
}

// Texts returns the field's values in a record. No token spans two of them.
func (f Field) Texts(r *catalog.Record) []string {
	var texts []string
	switch f {
	case Title:
		return []string{r.Title}
	case Abstract:
		return []string{r.Abstract}
	case Keywords:
		return r.Keywords
	case Providers:
		for _, provider := range r.Providers {
			texts = append(texts, provider.Name)
		}
	case Categories:
		for _, category := range r.Categories {
			if category.Derived {
				continue // it is no word of the record's
			}
			name := category.Name
			if name == "" {
				topic, _ := category.Topic()
				name = topic.Name
			}
			texts = append(texts, name)
		}
	case Items:
		for _, item := range r.Items {
			texts = append(texts, item.Name)
		}
	case Extensions:
		for e := range r.AllExtensions() {
			if e.Searchable && e.Value != "" {
				texts = append(texts, e.Value)
			}
		}
	}
	return texts
}

// frequencies packs a term's count in each field of a record into the one
// frequency that a posting has. So all fields share one Bleve field, and a term
// costs a search one posting list instead of seven. A count stops at the most
// that its bits hold, where BM25 has long stopped growing.
type frequencies uint32

// The bits of each field. They stay below 2³¹, since Bleve takes an int.
var (
	frequencyShift = [fieldCount]uint8{Title: 0, Abstract: 4, Keywords: 11, Providers: 15, Categories: 19, Items: 22, Extensions: 27}
	frequencyMax   = [fieldCount]frequencies{Title: 15, Abstract: 127, Keywords: 15, Providers: 15, Categories: 7, Items: 31, Extensions: 15}
)

func (p frequencies) in(field int) frequencies {
	return p >> (frequencyShift[field] & 31) & frequencyMax[field]
}

func (p frequencies) plusOne(field int) frequencies {
	if p.in(field) == frequencyMax[field] {
		return p
	}
	return p + 1<<frequencyShift[field]
}

// interleaving has the bits of frequencies in another order: the lowest of each field first.
var interleaving = func() (bits []uint8) {
	for bit := range uint8(8) {
		for f, most := range frequencyMax {
			if most>>bit != 0 {
				bits = append(bits, frequencyShift[f]+bit)
			}
		}
	}
	return bits
}()

// interleaved is the form in which Bleve stores frequencies. Nearly all counts are 1, and so take one byte.
func (p frequencies) interleaved() (stored uint32) {
	for to, from := range interleaving {
		stored |= uint32(p>>from&1) << to
	}
	return stored
}

func frequenciesOf(stored uint32) (p frequencies) {
	for from := 0; stored != 0; from, stored = from+1, stored>>1 {
		p |= frequencies(stored&1) << interleaving[from]
	}
	return p
}

// keySigns set the kinds apart, such as a word from the bigram with its characters. No unit has one.
var keySigns = [...]string{analyzer.Word: "=", analyzer.Pinyin: "~", analyzer.Initials: "^", analyzer.Identifier: "#"}

// key is the term as the index spells it.
func (t Term) key() string { return keySigns[min(t.Kind, analyzer.Identifier)] + t.Text }
