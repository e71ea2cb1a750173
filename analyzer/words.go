package analyzer

// piece is a word or a single unit, as its first and last unit.
type piece struct {
	first, last int
	// parts are the words that a compound is made of, if it is made of words only.
	parts []piece
	// inner are the words in one that also has lone characters, as 海南 is in 海南省.
	inner []piece
}

func (p piece) isWord() bool { return p.last > p.first }

// cut covers all units with pieces. Only runs of ideographs are looked up, each of which is one character.
func (a *Analyzer) cut(f folded) []piece {
	pieces := make([]piece, 0, len(f.units)/2+1)
	run, lengths := make([]rune, 0, 64), make([]int, 0, 64)
	for i := 0; i < len(f.units); {
		end := i + 1
		if f.units[i].class == ideograph {
			end = f.runEnd(i)
		}
		if end == i+1 {
			pieces = append(pieces, piece{first: i, last: i})
			i++
			continue
		}
		run = run[:0]
		for _, r := range f.text[f.units[i].from:f.units[end-1].to] {
			run = append(run, r)
		}
		words, rest := a.lexicon(), run
		for _, length := range words.cut(lengths, run, false) {
			p := piece{first: i, last: i + length - 1}
			if p.parts = words.parts(i, rest[:length]); p.parts == nil {
				p.inner = words.inner(i, rest[:length])
			}
			pieces, i, rest = append(pieces, p), i+length, rest[length:]
		}
	}
	return pieces
}

// parts splits a compound that starts at a unit into its smallest words. It returns nil if that
// would leave a lone character: 人民政府 is 人民 and 政府, but 统计局 stays whole.
func (l *lexicon) parts(first int, compound []rune) (parts []piece) {
	if len(compound) < 4 {
		return nil
	}
	for _, length := range l.cut(make([]int, 0, 8), compound, true) {
		if length == 1 {
			return nil
		}
		if smaller := l.parts(first, compound[:length]); smaller != nil {
			parts = append(parts, smaller...)
		} else {
			parts = append(parts, piece{first: first, last: first + length - 1})
		}
		first, compound = first+length, compound[length:]
	}
	return parts
}

func (l *lexicon) inner(first int, word []rune) (words []piece) {
	if len(word) < 3 {
		return nil
	}
	for _, length := range l.cut(make([]int, 0, 8), word, true) {
		if length > 1 {
			words = append(append(words, piece{first: first, last: first + length - 1}), l.inner(first, word[:length])...)
		}
		first, word = first+length, word[length:]
	}
	return words
}

// appendHumps adds the words of a run of letters in camel case, such as RiverWaterLevel or parseXMLFile.
func (f folded) appendHumps(tokens []Token, u unit) []Token {
	run := f.original[u.start:u.end]
	if len(run) != u.to-u.from { // it has other letters than ASCII's
		return tokens
	}
	isUpper := func(i int) bool { return run[i] >= 'A' && run[i] <= 'Z' }
	start := 0
	for i := 1; i <= len(run); i++ {
		hump := i < len(run) && isUpper(i) && (!isUpper(i-1) || (i+2 < len(run) && !isUpper(i+1)))
		if hump || (i == len(run) && start > 0) {
			tokens = append(tokens, Token{Kind: Word, Term: f.text[u.from+start : u.from+i], Start: u.start + start, End: u.start + i})
			start = i
		}
	}
	return tokens
}
