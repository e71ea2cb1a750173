package analyzer

// Kind tells the cuts of one text apart.
type Kind uint8

const (
	// Unit is one Chinese character, or a whole run of letters or of digits.
	Unit Kind = iota
	// Bigram is two units with nothing between them, or two numbers around a point.
	Bigram
	// Word is a dictionary word of two or more Chinese characters, or one of the words of a name in camel case.
	Word
	// Pinyin is the reading of one Chinese character, or of two in a row, without tones or a space.
	Pinyin
	// Initials is the first letters of the readings of two or three characters in a row.
	Initials
	// Identifier is a record's id as a whole. No text is cut into one.
	Identifier
)

// String returns the kind's name in lower case.
func (k Kind) String() string {
	return [...]string{"unit", "bigram", "word", "pinyin", "initials", "identifier", "?"}[min(k, Identifier+1)]
}

// Token is one searchable piece of a text. Start and End are byte offsets into
// the text as it was given, before folding, so they can always slice it.
type Token struct {
	Kind       Kind
	Term       string
	Start, End int
}
