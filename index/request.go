package index

import "searchd/index/internal/engine"

// What is asked of an Engine.
type (
	// Request is one search.
	Request = engine.Request
	// Condition holds for the records that have one of some values in a facet, or with Not for those that have none.
	Condition = engine.Condition
	// Position is a place in the order of a request's hits.
	Position = engine.Position
	// Ranking is a sum of BM25 scores, one for each term in each field.
	Ranking = engine.Ranking
	// WeightedTerm is a term that adds to the score of the hits that have it.
	WeightedTerm = engine.WeightedTerm
	// Lift doubles the score of the hits that a query matches, some number of times.
	Lift = engine.Lift
	// FieldWeight is what a field counts for.
	FieldWeight = engine.FieldWeight
)

// What it answers.
type (
	// Result is the answer to a Request.
	Result = engine.Result
	// Count is the number of hits with Value as its facet's only selection.
	Count = engine.Count
	// Explanation says how a hit's score came about: it is the sum of its parts, times the boost.
	Explanation = engine.Explanation
	// ScorePart is what one term in one field adds to a score.
	ScorePart = engine.ScorePart
)

// Query says which records match. It is one of the types below.
type Query = engine.Query

// The kinds of Query.
type (
	// Term matches the records that have a token in any field.
	Term = engine.Term
	// And matches what all of its parts match. Empty, it matches everything.
	And = engine.And
	// Or matches what any of its parts matches. Empty, it matches nothing.
	Or = engine.Or
	// Not matches what its Query does not.
	Not = engine.Not
	// In is a Query in one field only.
	In = engine.In
	// Phrase matches the records in which one value has a text's units in a row.
	Phrase = engine.Phrase
	// Prefix matches the records that have a run of letters or digits that starts with its folded text.
	Prefix = engine.Prefix
	// Has matches the records that have a value in a facet.
	Has = engine.Has
	// Between matches the records of which a Fact lies within inclusive bounds.
	Between = engine.Between
)

// Fact is a number that every record has. A date is one like 20240113.
type Fact = engine.Fact

// The facts.
const (
	// Published is the date of publication, else that of the update, else 0.
	Published = engine.Published
	// Begin and End bound the period, stated or derived. An open Begin is 0, and an open End the greatest number. Without a period both are 0.
	Begin = engine.Begin
	End   = engine.End
	// TitleLength counts the title's units.
	TitleLength = engine.TitleLength
)

// IdentifierTerm matches the record whose id, metadata identifier or resource identifier is the
// text, in any width and case. It counts as being in the title.
func IdentifierTerm(text string) Term { return engine.IdentifierTerm(text) }

// IdentifierPartTerm matches the records of which an identifier has the text as two or more of its parts, as EX-2021-SOIL-0042 has SOIL-0042.
func IdentifierPartTerm(text string) Term { return engine.IdentifierPartTerm(text) }

// Field is a searched part of a record.
type Field = engine.Field

// The searched fields. Extensions are those that a profile declares searchable.
const (
	Title      = engine.Title
	Abstract   = engine.Abstract
	Keywords   = engine.Keywords
	Providers  = engine.Providers
	Categories = engine.Categories
	Items      = engine.Items
	Extensions = engine.Extensions
)
