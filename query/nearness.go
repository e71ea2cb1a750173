package query

import (
	"strings"
	"unicode/utf8"

	"searchd/analyzer"
	"searchd/dictionaries"
	"searchd/internal/text/phrase"
	"searchd/internal/text/pinyin"
)

// What each kind of fault costs.
const (
	sameSound = 1
	nearSound = 2
	swapped   = 3
	missing   = 3
	otherEdit = 4
)

type sound struct {
	reading string
	cost    int
}

func soundsLike(unit string) (sounds []sound) {
	const mostReadings = 2
	character, _ := utf8.DecodeRuneInString(unit)
	readings := pinyin.All(character)
	readings = readings[:min(len(readings), mostReadings)]
	for _, reading := range readings {
		sounds = append(sounds, sound{reading, sameSound})
	}
	for _, reading := range readings {
		for _, near := range pinyin.Near(reading) {
			sounds = append(sounds, sound{near, nearSound})
		}
	}
	return sounds
}

// nearness finds the stretch of a text that is nearest to some typed units.
type nearness struct {
	typed  []analyzer.Token
	sounds [][]sound
	// budget is the most that a correction may cost. Two characters leave nothing to go by but their sound.
	budget int
}

func newNearness(typed []analyzer.Token) *nearness {
	n := &nearness{typed: typed, budget: otherEdit}
	if len(typed) == 2 {
		n.budget = swapped
	}
	for _, unit := range typed {
		n.sounds = append(n.sounds, soundsLike(unit.Term))
	}
	return n
}

func (n *nearness) replacing(i int, unit string) int {
	if n.typed[i].Term == unit {
		return 0
	}
	if !phrase.IsChinese(unit) || !phrase.IsChinese(n.typed[i].Term) {
		return n.budget + 1 // another year is no mistyping
	}
	character, _ := utf8.DecodeRuneInString(unit)
	for _, s := range n.sounds[i] {
		if pinyin.Has(character, s.reading) {
			return s.cost
		}
	}
	return otherEdit
}

// within returns the nearest stretch of a text and its cost, or "" if none is near or one is the same.
func (n *nearness) within(text string) (nearest string, least int) {
	const longest = 2000 // bytes that are looked at
	units := unitsOf(text[:min(len(text), longest)])
	least = n.budget + 1
	for start := range units {
		if end, cost := n.align(units, 0, start, least-1); end > start && cost == 0 {
			return "", 0
		} else if end > start+1 && n.isUnbroken(units[start:end]) {
			nearest, least = text[units[start].Start:units[end-1].End], cost
		}
	}
	if strings.ContainsAny(nearest, "\r\n") || dictionaries.IsEmpty(nearest) {
		return "", 0
	}
	return nearest, least
}

// isUnbroken reports whether some units have no more punctuation among them than what was typed.
func (n *nearness) isUnbroken(units []analyzer.Token) bool {
	breaks := func(units []analyzer.Token) (count int) {
		for i := 1; i < len(units); i++ {
			count += min(1, max(0, units[i].Start-units[i-1].End))
		}
		return count
	}
	return breaks(units) <= breaks(n.typed)
}

// align matches the typed units from i on with the text's from j on, within a budget.
// It returns where the cheapest match ends, or 0 if there is none.
func (n *nearness) align(units []analyzer.Token, i, j, budget int) (end, cost int) {
	for i < len(n.typed) && j < len(units) && n.typed[i].Term == units[j].Term {
		i, j = i+1, j+1
	}
	if i == len(n.typed) {
		return j, 0
	}
	try := func(nextI, nextJ, step int) {
		if step <= budget {
			if reached, rest := n.align(units, nextI, nextJ, budget-step); reached > 0 {
				end, cost, budget = reached, step+rest, step+rest-1
			}
		}
	}
	if j == len(units) || budget < sameSound {
		return 0, 0
	}
	try(i+1, j+1, n.replacing(i, units[j].Term))
	if i+1 < len(n.typed) && j+1 < len(units) && n.typed[i].Term == units[j+1].Term && n.typed[i+1].Term == units[j].Term {
		try(i+2, j+2, swapped)
	}
	// A character that is missing or too many counts only inside, since a search finds any part of a name.
	if i > 0 && phrase.IsChinese(units[j].Term) {
		try(i, j+1, missing)
	}
	if i > 0 && i+1 < len(n.typed) && len(n.typed) > 3 && phrase.IsChinese(n.typed[i].Term) {
		try(i+1, j, otherEdit)
	}
	return end, cost
}
