package analyzer

import "github.com/go-ego/gse"

// piece is a word or a single unit, as its first and last unit.
type piece struct {
	first, last int
	// parts are the words that a compound is made of, if it is made of words only.
	parts []piece
	// inner are the words in one that also has lone characters, as 海南 is in 海南省.
	inner []piece
}

func (p piece) isWord() bool { return p.last > p.first }

// cut covers all units with pieces. Only runs of ideographs go to gse, and its
// answer is counted off in units, so offsets never come from it.
func (a *Analyzer) cut(f folded) []piece {
	pieces := make([]piece, 0, len(f.units)/2+1)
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
		for _, segment := range a.segmenter().Segment([]byte(f.text[f.units[i].from:f.units[end-1].to])) {
			p := f.piece(i, segment.End()-segment.Start())
			p.parts = f.parts(p, segment.Token())
			if p.parts == nil && p.last-p.first >= 2 {
				p.inner = f.inner(p.first, segment.Token())
			}
			pieces = append(pieces, p)
			i = p.last + 1
		}
	}
	return pieces
}

// piece returns the piece that starts at a unit and is size bytes long when folded.
func (f folded) piece(first, size int) piece {
	last := first
	for f.units[last].to < f.units[first].from+size {
		last++
	}
	return piece{first: first, last: last}
}

// parts splits a compound into its smallest words. It returns nil if that would
// leave a lone character: 人民政府 is 人民 and 政府, but 统计局 stays whole.
func (f folded) parts(compound piece, word *gse.Token) []piece {
	if compound.last-compound.first < 3 {
		return nil
	}
	var parts []piece
	next := compound.first
	for _, segment := range word.Segments() {
		part := f.piece(next, segment.End()-segment.Start())
		if !part.isWord() {
			return nil
		}
		if smaller := f.parts(part, segment.Token()); smaller != nil {
			parts = append(parts, smaller...)
		} else {
			parts = append(parts, part)
		}
		next = part.last + 1
	}
	if next != compound.last+1 {
		return nil
	}
	return parts
}

func (f folded) inner(first int, word *gse.Token) (words []piece) {
	for _, segment := range word.Segments() {
		part := f.piece(first, segment.End()-segment.Start())
		if part.isWord() {
			words = append(append(words, part), f.inner(first, segment.Token())...)
		}
		first = part.last + 1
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
