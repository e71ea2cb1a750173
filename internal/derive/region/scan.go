package region

import (
	"strings"
	"unicode/utf8"
)

// A find is a name in a text, or a run of names each under the last, as 浙江杭州 is.
type find struct {
	start, end int
	form       form // of the last name
	doubt      doubt
	// meanings must not be written to.
	meanings []place
	// run is true for more than one name, which vouch for each other.
	run bool
	// opens is true where no word can reach into the name from the left.
	opens bool
	// leads is true where only dates, punctuation and opening words come before it.
	leads bool
	// aside is true beside a word such as 驻 or 至, which shows that the place is only mentioned.
	aside bool
}

// firm reports whether a find is a place whatever the context.
func (f *find) firm() bool {
	return f.run || (f.form == full || f.form == part) && f.doubt == plain && (f.opens || f.end-f.start > len("沛县"))
}

// scan appends to finds the places that text may name, in order. The longest of the names
// that start first is taken, so that 上海南站 holds no 海南.
func (g *gazetteer) scan(finds []find, text string) []find {
	first := len(finds)
	for at := 0; at < len(text); {
		r, size := utf8.DecodeRuneInString(text[at:])
		if r < firstHan {
			at += size
			continue
		}
		n, length := g.nameAt(text[at:])
		if length == 0 || g.overlaps(n, text[at:], length) {
			at += size
			continue
		}
		f := find{start: at, end: at + length, form: n.form, doubt: n.doubt, meanings: g.meaningsOf(n)}
		at = f.end
		if n.form == other || n.form == short && g.namesSomethingElse(&f, text) {
			continue
		}
		if last := len(finds) - 1; last < first || !g.extend(&finds[last], &f, text) {
			f.opens = g.opensAfter(text[:f.start]) || last >= first && finds[last].end == f.start && finds[last].firm()
			f.leads = f.opens && last < first && g.onlyOpenings(text[:f.start])
			f.aside = g.before.ends(text[:f.start]) > 0
			finds = append(finds, f)
		}
	}
	for i := first; i < len(finds); i++ {
		if _, length := g.after.longest(text[finds[i].end:]); length > 0 {
			finds[i].aside = true
		}
	}
	return finds
}

// nameAt returns the name that starts text. It leaves a last character to the word that it starts.
func (g *gazetteer) nameAt(text string) (name, int) {
	index, length := g.words.longest(text)
	n := g.names[index]
	if length == 0 || n.form != full {
		return n, length
	}
	_, last := utf8.DecodeLastRuneInString(text[:length])
	if kind, _ := g.tails.longest(text[length-last:]); kind == tail {
		if stem, stemLength := g.words.longest(text[:length-last]); stemLength == length-last && g.names[stem].form == short {
			n.form, n.doubt = short, g.names[stem].doubt
			return n, stemLength
		}
	}
	return n, length
}

// overlaps reports whether a weak name has taken the first character of a firm one, as 和平
// would in 胶州市和平度市.
func (g *gazetteer) overlaps(n name, text string, length int) bool {
	if n.form != other && (n.form != short || n.doubt == plain) {
		return false
	}
	_, last := utf8.DecodeLastRuneInString(text[:length])
	next, nextLength := g.nameAt(text[length-last:])
	return nextLength > len("沛县") && next.form == full && next.doubt == plain
}

// namesSomethingElse reports whether what follows a short name makes it a street's, a town's
// or a firm's. It may leave a doubt instead.
func (g *gazetteer) namesSomethingElse(f *find, text string) bool {
	rest := text[f.end:]
	ending, length := g.endings.longest(rest)
	if ending == 0 {
		return false
	}
	if n, next := g.nameAt(rest); next > length && n.form != other { // 台州路桥区, 江苏镇江
		for _, p := range g.meaningsOf(n) {
			if g.holds(f.meanings[0], p) {
				return false
			}
		}
	}
	switch ending {
	case street:
		return true
	case town:
		if f.doubt != plain || g.rows[f.meanings[0]].level == county {
			return true
		}
		if g.rows[f.meanings[0]].level == prefecture {
			f.doubt = doubtful
		}
	case site:
		return f.doubt != plain
	case side:
		last, _ := utf8.DecodeLastRuneInString(text[:f.end])
		return strings.ContainsRune("东南西北", fold(last)) && !g.opensAfter(text[:f.start])
	}
	return false
}

// extend makes one find of two, if the second follows the first and lies under it.
func (g *gazetteer) extend(last, next *find, text string) bool {
	if next.doubt == common || last.doubt == common || last.form > short || next.form > short ||
		strings.Trim(text[last.end:next.start], " 　-－—_/·>】]") != "" {
		return false
	}
	var under []place
	for i, p := range next.meanings {
		for _, outer := range last.meanings {
			if !g.holds(outer, p) { // a place holds itself, so 【温岭市】温岭市 counts once
				continue
			}
			if under == nil {
				under = next.meanings[i : i+1 : i+1]
			} else {
				under = append(under, p)
			}
			break
		}
	}
	// 山西省城区 speaks of built-up areas, and 晋城市城区 of a district.
	if under == nil || next.form == full && next.doubt != plain && next.end-next.start <= len("城区") && g.rows[under[0]].parent != last.meanings[0] {
		return false
	}
	last.end, last.form, last.doubt, last.meanings, last.run = next.end, next.form, plain, under, true
	return true
}

func (g *gazetteer) opensAfter(before string) bool {
	r, _ := utf8.DecodeLastRuneInString(before)
	return !isHan(r) || g.opening.ends(before) > 0
}

func (g *gazetteer) onlyOpenings(before string) bool {
	for before != "" {
		r, size := utf8.DecodeLastRuneInString(before)
		if isHan(r) && !strings.ContainsRune("一二三四五六七八九十零第上下至", r) {
			if size = g.opening.ends(before); size == 0 {
				return false
			}
		}
		before = before[:len(before)-size]
	}
	return true
}

// within returns what a find means inside an area. Of several meanings it takes one that is
// higher than the rest, as 吉林 is the province. It returns 0 for none, or for equals.
func (g *gazetteer) within(f *find, area place) place {
	var best place
	for _, p := range f.meanings {
		switch {
		case !g.holds(area, p):
		case best == 0:
			best = p
		case f.form == group:
			best = g.common(best, p)
			if best == 0 {
				return 0
			}
		case g.rows[p].level == g.rows[best].level:
			return 0
		}
	}
	return best
}
