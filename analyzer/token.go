package analyzer

// Kind tells the three cuts of one text apart.
type Kind uint8

const (
	// Unit is one Chinese character, or a whole run of letters or of digits.
	Unit Kind = iota
	// Bigram is two units with nothing between them, or two numbers around a point.
	Bigram
	// Word is a dictionary word of two or more Chinese characters.
	Word
)

// Token is one searchable piece of a text. Start and End are byte offsets into
// the text as it was given, before folding, so they can always slice it.
type Token struct {
	Kind       Kind
	Term       string
	Start, End int
}
