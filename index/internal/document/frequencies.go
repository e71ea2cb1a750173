package document

import (
	"strings"

	"searchd/analyzer"
	"searchd/index/internal/engine"
)

// Frequencies packs a term's count in each field of a record into the one
// frequency that a posting has. So all fields share one dictionary, and a term
// costs a search one posting list instead of seven. A count stops at the most
// that its bits hold, where BM25 has long stopped growing.
type Frequencies uint32

// The bits of each field. They stay below 2³¹, since OpenSearch's script takes an int.
var (
	FrequencyShift = [engine.FieldCount]uint8{engine.Title: 0, engine.Abstract: 4, engine.Keywords: 11, engine.Providers: 15, engine.Categories: 19, engine.Items: 22, engine.Extensions: 27}
	FrequencyMax   = [engine.FieldCount]Frequencies{engine.Title: 15, engine.Abstract: 127, engine.Keywords: 15, engine.Providers: 15, engine.Categories: 7, engine.Items: 31, engine.Extensions: 15}
)

// In returns the count in one field.
func (p Frequencies) In(field int) Frequencies {
	return p >> (FrequencyShift[field] & 31) & FrequencyMax[field]
}

// Continued takes how often a text occurs at least, and the frequencies of its last unit and of a pair that this unit starts.
// It returns how often the text goes on with that pair at least: each time that the unit is not in the pair may be the text's.
func (p Frequencies) Continued(unit, pair Frequencies) (least Frequencies) {
	const highest = 1<<3 | 1<<10 | 1<<14 | 1<<18 | 1<<21 | 1<<26 | 1<<30 // of each field's bits
	if unit == pair && unit&highest == 0 {
		return p
	}
	for f, most := range FrequencyMax {
		if count, without := p.In(f), unit.In(f)-pair.In(f); count > without && unit.In(f) < most { // a count that has stopped says nothing
			least |= (count - without) << FrequencyShift[f]
		}
	}
	return least
}

// keySigns set the kinds apart, such as a word from the bigram with its characters. No unit has one.
var keySigns = [...]string{analyzer.Word: "=", analyzer.Pinyin: "~", analyzer.Initials: "^", analyzer.Identifier: "#"}

// Key is the term as the index spells it.
func Key(t engine.Term) string { return keySigns[min(t.Kind, analyzer.Identifier)] + t.Text }

// IsSound reports whether a key is that of pinyin or initials.
func IsSound(key string) bool {
	return strings.HasPrefix(key, keySigns[analyzer.Pinyin]) || strings.HasPrefix(key, keySigns[analyzer.Initials])
}

// Occurrence is a term's count in each field of a document.
type Occurrence struct {
	Counts [engine.FieldCount]uint8
	Fields uint8 // a bit for each count that is not 0
}

// OccurrenceOf unpacks frequencies.
func OccurrenceOf(packed Frequencies) (o Occurrence) {
	for f := range o.Counts {
		o.Counts[f] = uint8(packed.In(f))
		o.Fields |= min(o.Counts[f], 1) << f
	}
	return o
}
