package analyzer

import "searchd/internal/text/pinyin"

// sound is the reading of one Chinese character.
type sound struct {
	unit    int
	reading string
}

// sounds reads the characters by their words. Characters that form no word are read together, as a name may be.
func (f folded) sounds(pieces []piece) []sound {
	sounds := make([]sound, 0, len(f.units))
	for i := 0; i < len(pieces); i++ {
		first, last := pieces[i].first, pieces[i].last
		for ; !pieces[i].isWord() && i+1 < len(pieces) && !pieces[i+1].isWord() && f.touches(last+1); i++ {
			last++
		}
		word := f.text[f.units[first].from:f.units[last].to]
		for u := first; u <= last; u++ {
			if f.units[u].class != ideograph {
				continue
			}
			if reading := pinyin.Of(word, f.units[u].from-f.units[first].from); reading != "" {
				sounds = append(sounds, sound{u, reading})
			}
		}
	}
	return sounds
}

// appendSounds adds the pinyin tokens. They run over punctuation and numbers, which people do not type in pinyin.
func (f folded) appendSounds(tokens []Token, sounds []sound) []Token {
	// The terms are cut from two strings, so that they take two allocations.
	spelling, firsts := make([]byte, 0, 4*len(sounds)), make([]byte, len(sounds))
	for i, s := range sounds {
		spelling, firsts[i] = append(spelling, s.reading...), s.reading[0]
	}
	spelled, initials, at := string(spelling), string(firsts), 0
	for i, s := range sounds {
		token := func(kind Kind, term string, length int) Token {
			return Token{Kind: kind, Term: term, Start: f.units[sounds[i+1-length].unit].start, End: f.units[s.unit].end}
		}
		end := at + len(s.reading)
		tokens = append(tokens, token(Pinyin, spelled[at:end], 1))
		if i >= 1 {
			tokens = append(tokens, token(Pinyin, spelled[at-len(sounds[i-1].reading):end], 2), token(Initials, initials[i-1:i+1], 2))
		}
		if i >= 2 {
			tokens = append(tokens, token(Initials, initials[i-2:i+1], 3))
		}
		at = end
	}
	return tokens
}
