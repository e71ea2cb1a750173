package engine

import (
	"slices"
	"strings"

	"searchd/analyzer"
	"searchd/dictionaries"
	"searchd/internal/text/phrase"
)

// Query says which records match. It is one of the types below.
type Query interface {
	isQuery()
}

// Term matches the records that have a token in any field.
type Term struct {
	Kind analyzer.Kind
	Text string
}

// And matches what all of its parts match. Empty, it matches everything.
type And []Query

// Or matches what any of its parts matches. Empty, it matches nothing.
type Or []Query

// Not matches what its Query does not.
type Not struct{ Query Query }

// In is a Query in one field only.
type In struct {
	Field Field
	Query Query
}

// Phrase matches the records in which one value has a text's units in a row. Chinese
// characters must be adjacent exactly where they are in the text.
type Phrase string

// Prefix matches the records that have a run of letters or digits that starts with its folded text.
type Prefix string

// Has matches the records that have a value in a facet, whatever field it is asked In.
type Has struct{ Facet, Value string }

// Between matches the records of which a Fact lies within inclusive bounds, whatever field it is asked In.
type Between struct {
	Fact     Fact
	From, To uint32
}

// Fact is a number that every record has. A date is one like 20240113.
type Fact uint8

// The facts.
const (
	// Published is the date of publication, else that of the update, else 0.
	Published Fact = iota
	// Begin and End bound the period, stated or derived. An open Begin is 0, and an open End the greatest number. Without a period both are 0.
	Begin
	End
	// TitleLength counts the title's units.
	TitleLength
)

// TermsOf returns those that every text with a phrase has.
func TermsOf(p Phrase) (terms And) {
	for _, token := range phrase.Needs(string(p)) {
		terms = append(terms, Term{Kind: token.Kind, Text: token.Term})
	}
	return terms
}

// EndOf returns the first key after those of the units that have the prefix. The keys of other kinds start with signs.
func EndOf(p Prefix) string { return string(p) + "{" }

func (Term) isQuery()    {}
func (And) isQuery()     {}
func (Or) isQuery()      {}
func (Not) isQuery()     {}
func (In) isQuery()      {}
func (Phrase) isQuery()  {}
func (Prefix) isQuery()  {}
func (Has) isQuery()     {}
func (Between) isQuery() {}

// IdentifierTerm matches the record whose id, metadata identifier or resource identifier is the
// text, in any width and case, and a DOI with or without its address. It counts as being in the title.
func IdentifierTerm(text string) Term {
	key := dictionaries.Key(text)
	if before, doi, found := strings.Cut(key, "10."); found && slices.Contains(doiPrefixes, strings.TrimPrefix(strings.TrimPrefix(before, "https://"), "http://")) {
		key = "10." + doi
	}
	return Term{Kind: analyzer.Identifier, Text: key}
}

var doiPrefixes = []string{"doi:", "doi.org/", "dx.doi.org/", "www.doi.org/"}

// IdentifierPartTerm matches the records of which an identifier has the text as two or more of its parts, as EX-2021-SOIL-0042 has SOIL-0042.
func IdentifierPartTerm(text string) Term {
	return Term{Kind: analyzer.Identifier, Text: " " + dictionaries.Key(text)}
}
