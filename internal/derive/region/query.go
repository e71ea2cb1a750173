package region

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"searchd/dictionaries"
)

// Mention is a place in a query.
type Mention struct {
	// Start and End are byte offsets into the text as it was given.
	Start, End int
	// Codes has all that the name may mean, likeliest first, and none that lies under another.
	// For a name such as 长三角 it has the members.
	Codes []string
	// Sure is false where the characters may as well be an ordinary word.
	Sure bool
}

// InQuery returns the places that a query names, in order. Names that narrow each other, as in
// 浙江杭州, are one mention of the lowest. A name that only holds a place, as 中山路 does, is none.
func InQuery(text string) []Mention {
	g := places()
	var buffer [4]find
	var mentions []Mention
	finds := g.scan(buffer[:0], text)
	for i := range finds {
		f := &finds[i]
		ends := closes(text[f.end:]) || i+1 < len(finds) && finds[i+1].start == f.end && finds[i+1].doubt == plain && g.isCity(&finds[i+1])
		opens := f.opens || len(mentions) > 0 && mentions[len(mentions)-1].End == f.start
		sure := f.doubt == plain
		switch {
		case f.form == part:
			continue
		case f.firm() || f.form == group:
		case f.doubt == common, f.form == full && f.doubt != plain && f.end-f.start <= len("城区"):
			if !opens || !ends {
				continue
			}
		case f.form == full && f.doubt != plain:
			if sure = !g.isPhrase(f); !opens && !sure {
				continue
			}
		case f.doubt == plain && f.form == short && (g.isCity(f) || f.end-f.start > len("义乌")):
		case !opens && (!ends || f.form == full):
			continue
		}
		mentions = append(mentions, Mention{Start: f.start, End: f.end, Codes: g.codes(f), Sure: sure})
	}
	return mentions
}

// closes reports whether no word can reach from a name into the text after it.
func closes(rest string) bool {
	r, _ := utf8.DecodeRuneInString(rest)
	return !isHan(r) || r == '的'
}

func (g *gazetteer) codes(f *find) []string {
	var codes []string
	for i, p := range f.meanings {
		if !slices.ContainsFunc(f.meanings[:i], func(outer place) bool { return g.holds(outer, p) }) {
			codes = append(codes, g.rows[p].Code)
		}
	}
	return codes
}

// padded returns the six digits of a code that is written with two, four, nine or twelve.
func padded(code string) string {
	switch {
	case len(code) == 2 || len(code) == 4:
		return (code + "0000")[:6]
	case (len(code) == 9 || len(code) == 12) && strings.Trim(code, "0123456789") == "":
		return code[:6]
	}
	return code
}

// Parse returns the code of the one region that text stands for: a code, or a name such as
// 杭州, 杭州市 or 南京市鼓楼区. A short name is that of the highest region that has it.
func Parse(text string) (code string, err error) {
	g := places()
	key := dictionaries.Key(text)
	if key == "" {
		return "", errors.New("the region is empty; give a six-digit code such as 330100, or a name such as 杭州市")
	}
	if strings.Trim(key, "0123456789") == "" {
		if p := g.byCode[padded(key)]; p != 0 && strings.Trim(key[min(6, len(key)):], "0") == "" {
			return g.rows[p].Code, nil
		}
		return "", fmt.Errorf("no region has the code %q; give six digits of GB/T 2260 such as 330100, or a name such as 杭州市", text)
	}
	f, ok := g.whole(key)
	if !ok {
		return "", fmt.Errorf("%q is not the name of a province, prefecture or county; give a name such as 杭州市, or a code such as 330100", text)
	}
	if p := g.within(&f, 0); p != 0 && f.form <= short {
		return g.rows[p].Code, nil
	}
	var choices []string
	for _, code := range g.codes(&f) {
		choices = append(choices, FullName(code)+" ("+code+")")
	}
	if f.form == part {
		return "", fmt.Errorf("%q has no code of its own; it lies in %s", text, choices[0])
	}
	return "", fmt.Errorf("%q stands for several regions; give one of %s", text, strings.Join(choices, ", "))
}

// whole reads a text that is nothing but names, each under the last.
func (g *gazetteer) whole(key string) (all find, ok bool) {
	for key != "" {
		index, length := g.words.longest(key)
		n := g.names[index]
		if length == 0 || n.form == other {
			return all, false
		}
		meanings := g.meaningsOf(n)
		if ok {
			meanings = slices.DeleteFunc(slices.Clone(meanings), func(p place) bool {
				return !slices.ContainsFunc(all.meanings, func(outer place) bool { return outer != p && g.holds(outer, p) })
			})
		}
		if len(meanings) == 0 {
			return all, false
		}
		all.meanings, all.form, ok = meanings, n.form, true
		key = strings.TrimLeft(key[length:], "-/>,·")
	}
	return all, ok
}

// Complete returns the regions whose names start with a prefix, higher ones first.
// 黔东南州 and the like count as names.
func Complete(prefix string) []Region {
	g := places()
	key := dictionaries.Key(prefix)
	if key == "" {
		return nil
	}
	var found []place
	if f, ok := g.whole(key); ok && f.form <= short {
		found = slices.Clone(f.meanings)
	}
	for i, row := range g.rows {
		if strings.HasPrefix(row.Name, key) && !slices.Contains(found, place(i)) {
			found = append(found, place(i))
		}
	}
	slices.SortStableFunc(found, func(a, b place) int { return g.rank(a) - g.rank(b) })
	var regions []Region
	for _, p := range found {
		regions = append(regions, g.rows[p].Region)
	}
	return regions
}
