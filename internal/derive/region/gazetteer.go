package region

import (
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"searchd/dictionaries"
)

// A form says how a name is written. A name keeps the form that it was first added with.
type form uint8

const (
	full  form = iota // 杭州市
	short             // 杭州
	group             // 长三角
	part              // 两江新区, which lies in its place
	other             // 医保, which is no place and keeps 医保定点 from holding 保定
)

// A doubt says how often a name is something else than the place.
type doubt uint8

const (
	plain    doubt = iota
	doubtful       // 朝阳, 新城区
	common         // 资源
)

// A name is one way to write some places, which are gazetteer.meanings[from:to], highest first.
type name struct {
	from, to int32
	form     form
	doubt    doubt
}

// The values of gazetteer.endings and gazetteer.tails. place-words.tsv explains each.
const (
	street = iota + 1
	town
	site
	side
	harmless
	tail
	notTail
)

// A gazetteer has the names of places, and the words that tell them from their look-alikes.
type gazetteer struct {
	*divisions
	words    *trie // to an index of names
	names    []name
	meanings []place
	stems    []string // each place's short name, or ""

	endings, tails, after, national *trie
	before, opening, office         *trie // backwards
	lists                           map[string][]string
}

var places = sync.OnceValue(newGazetteer)

func newGazetteer() *gazetteer {
	g := &gazetteer{divisions: table(), words: newTrie(12_000), names: make([]name, 1, 8000), lists: map[string][]string{}}
	for _, row := range dictionaries.Table("place-words") {
		g.lists[row[0]] = append(g.lists[row[0]], strings.Fields(row[1])...)
	}
	g.addDivisions()
	g.addOtherNames()
	g.addDoubts()
	g.endings = g.trieOf(map[string]int32{"street": street, "town": town, "site": site, "side": side, "harmless": harmless})
	g.tails = g.trieOf(map[string]int32{"tail": tail, "not-tail": notTail})
	g.after = g.trieOf(map[string]int32{"after": 1})
	g.national = g.trieOf(map[string]int32{"national": 1})
	g.before, g.opening, g.office = g.backwards("before"), g.backwards("opening"), g.backwards("office")
	return g
}

func (g *gazetteer) trieOf(values map[string]int32) *trie {
	t := newTrie(0)
	for list, value := range values {
		for _, word := range g.lists[list] {
			*t.slot(word) = value
		}
	}
	return t
}

// add gives a word one more meaning, unless it is a name of another form already.
func (g *gazetteer) add(word string, f form, p place) {
	slot := g.words.slot(word)
	if *slot == 0 {
		*slot = int32(len(g.names))
		g.names = append(g.names, name{form: f})
	}
	n := &g.names[*slot]
	if n.form != f || f == other || slices.Contains(g.meaningsOf(*n), p) {
		return
	}
	from := len(g.meanings)
	g.meanings = append(append(g.meanings, g.meaningsOf(*n)...), p)
	n.from, n.to = int32(from), int32(len(g.meanings))
	if f != group {
		slices.SortStableFunc(g.meanings[from:], func(a, b place) int { return g.rank(a) - g.rank(b) })
	}
}

// rank orders the meanings of a name: higher places first, and of counties those that are
// right under a province, as Beijing's 朝阳区 is.
func (g *gazetteer) rank(p place) int {
	return 2*int(g.rows[p].level) + int(g.rows[g.rows[p].parent].level)
}

func (g *gazetteer) meaningsOf(n name) []place { return g.meanings[n.from:n.to] }

func (g *gazetteer) addDivisions() {
	g.stems = make([]string, len(g.rows))
	for i, row := range g.rows[1:] {
		g.add(row.Name, full, place(i+1))
	}
	for i, row := range g.rows[1:] {
		p := place(i + 1)
		stem, unit := g.split(row)
		if stem == "" {
			continue
		}
		g.stems[p] = stem
		g.add(stem, short, p)
		if plainUnit, is := strings.CutPrefix(unit, "自治"); is || strings.Contains(row.Name, "族") {
			g.add(stem+unit, full, p)
			if row.level != province {
				g.add(stem+plainUnit, full, p)
			}
		}
	}
}

var units = []string{"特别行政区", "自治区", "自治州", "自治县", "自治旗", "地区", "新区", "林区", "矿区", "特区", "群岛", "省", "市", "区", "县", "旗", "盟"}

// split returns a division's short name and its unit, without the peoples between them.
// Zones, and names of one character such as 沛县, have no short name.
func (g *gazetteer) split(row division) (stem, unit string) {
	if row.Code[4] == '7' {
		return "", ""
	}
	for _, unit := range units {
		stem, ok := strings.CutSuffix(row.Name, unit)
		if !ok || utf8.RuneCountInString(stem) < 2 {
			continue
		}
		for again := strings.HasPrefix(unit, "自治") || strings.HasSuffix(stem, "族"); again; {
			again = false
			for _, people := range g.lists["people"] {
				if rest, ok := strings.CutSuffix(stem, people); ok && utf8.RuneCountInString(rest) >= 2 {
					stem, again = rest, true
				}
			}
		}
		return strings.TrimSuffix(stem, "族"), unit
	}
	return "", ""
}

var forms = map[string]form{"full": full, "short": short, "group": group, "part": part}

func (g *gazetteer) addOtherNames() {
	for _, row := range dictionaries.Table("place-names") {
		for target := range strings.FieldsSeq(row[2]) {
			p := g.byCode[target]
			if p == 0 {
				p = g.meanings[g.names[*g.words.slot(target)].from]
			}
			for word := range strings.FieldsSeq(row[1]) {
				g.add(word, forms[row[0]], p)
			}
		}
	}
	for _, word := range g.lists["other"] {
		g.add(word, other, 0)
	}
}

func (g *gazetteer) addDoubts() {
	mark := func(list string, f form, d doubt) {
		for _, word := range g.lists[list] {
			if n := &g.names[*g.words.slot(word)]; n.form == f {
				n.doubt = d
			}
		}
	}
	mark("doubtful", short, doubtful)
	mark("common", short, common)
	mark("loose", full, doubtful)
}

// backwards returns a trie of a list for trie.ends.
func (g *gazetteer) backwards(list string) *trie {
	t := newTrie(0)
	for _, word := range g.lists[list] {
		runes := []rune(word)
		slices.Reverse(runes)
		*t.slot(string(runes)) = 1
	}
	return t
}
