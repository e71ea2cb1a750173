package ledger

import (
	"cmp"
	"hash/maphash"
	"regexp"
	"slices"
	"strings"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/internal/derive/region"
	"searchd/internal/storage/store"
)

// Traits are the little of a record by which it is known again in another edition.
type Traits struct {
	// ID is "" for a row that states none.
	ID string
	// Title and Provider are keys, and the provider is the one that its aliases stand for.
	Title, Provider string
	// Taken is true for a stored record that is known to be some other row's.
	Taken bool
	// These are hashes, and 0 for none.
	code, link, abstract, items uint64
}

var seed = maphash.MakeSeed()

func hashed(text string) uint64 {
	if text == "" {
		return 0
	}
	return maphash.String(seed, text)
}

// TraitsOf returns those of a record as it was stated.
func TraitsOf(r *catalog.Record, local *dictionaries.Local) Traits {
	provider := firstProvider(r)
	t := Traits{
		ID: r.ID, Title: dictionaries.Key(r.Title), Provider: dictionaries.Key(local.Provider(provider.Name)),
		code: hashed(provider.Code), link: hashed(firstLink(r)), items: hashed(joined(r.Items, func(item catalog.Item) string { return item.Name })),
	}
	if r.Abstract != r.Title {
		t.abstract = hashed(r.Abstract)
	}
	return t
}

// TraitsOfSource returns those of all that is stated in a source, withdrawn or not, in order of id.
func TraitsOfSource(from store.Reader, source string, local *dictionaries.Local) (all []Traits, err error) {
	err = from.EachOf(source, func(s store.State) error {
		e, err := EntryOf(s)
		if err == nil && e.Stated != nil {
			all = append(all, TraitsOf(e.Stated, local))
		}
		return err
	})
	slices.SortFunc(all, func(a, b Traits) int { return strings.Compare(a.ID, b.ID) })
	return all, err
}

// Trust says how much it takes to believe that a provider was renamed. Departments do share titles, such as 部门预算.
type Trust int

const (
	// Wary is for rows and records that nothing but their content connects.
	Wary Trust = iota
	// Trusting is for those of one source.
	Trusting
)

// Pairing says which stored record each row is.
type Pairing struct {
	// Of has the index of each row's record, or -1. Count is how many rows have one.
	Of    []int
	Count int
	// Renamed has the new key of each provider that was renamed, by its old one.
	Renamed map[string]string

	rows, stored []Traits
	taken        []bool
}

// Pair finds the rows that are stored records again, though with another title, provider or link. Where it is in
// doubt it pairs nothing, since a wrong pair would overwrite a record.
func Pair(rows, stored []Traits, trust Trust) *Pairing {
	p := &Pairing{Of: slices.Repeat([]int{-1}, len(rows)), Renamed: map[string]string{}, rows: rows, stored: slices.Clone(stored), taken: make([]bool, len(stored))}
	for j := range stored {
		p.taken[j] = stored[j].Taken
	}
	p.byTitle()
	if p.findRenamings(trust); len(p.Renamed) > 0 {
		for j := range p.stored {
			p.stored[j].Provider = cmp.Or(p.Renamed[p.stored[j].Provider], p.stored[j].Provider)
		}
		p.byTitle()
	}
	sameResource := func(row, record *Traits) bool { return !otherPart(row.Title, record.Title) }
	p.by(alone, func(t *Traits) (key, bool) { return key{t.ID, t.Provider, 0, 0}, t.ID != "" && t.Provider != "" }, nil)
	p.by(alone, func(t *Traits) (key, bool) { return key{t.Title, "", t.link, 0}, t.link != 0 }, nil)
	p.by(alone, func(t *Traits) (key, bool) { return key{"", t.Provider, t.link, 0}, t.link != 0 }, func(row, record *Traits) bool {
		return row.abstract == record.abstract && (row.abstract != 0 || sameResource(row, record)) || Resembles(row.Title, record.Title)
	})
	p.by(alone, func(t *Traits) (key, bool) { return key{"", t.Provider, t.abstract, 0}, t.abstract != 0 }, func(row, record *Traits) bool {
		return sameResource(row, record) && (row.link == record.link && row.items == record.items || Resembles(row.Title, record.Title))
	})
	p.by(unpaired, func(t *Traits) (key, bool) { return key{"", t.Provider, t.abstract, t.items}, true }, func(row, record *Traits) bool {
		return row.link == record.link && Resembles(row.Title, record.Title)
	})
	return p
}

func (p *Pairing) byTitle() {
	p.by(inOrder, func(t *Traits) (key, bool) { return key{t.Title, t.Provider + "\x00" + t.ID, 0, 0}, t.ID != "" }, nil)
	p.by(inOrder, func(t *Traits) (key, bool) { return key{t.Title, t.Provider, t.link, t.abstract}, true }, nil)
	p.by(inOrder, func(t *Traits) (key, bool) { return key{t.Title, t.Provider, t.link, 0}, true }, nil)
	p.by(unpaired, func(t *Traits) (key, bool) { return key{t.Title, t.Provider, 0, t.abstract}, true }, nil)
	p.by(unpaired, func(t *Traits) (key, bool) { return key{t.Title, t.Provider, 0, 0}, true }, nil)
}

type key struct {
	a, b string
	x, y uint64
}

// choice says which of the rows and records that have one key are paired.
type choice int

const (
	inOrder  choice = iota // the first with the first, and so on
	unpaired               // a row and a record that fit no other that is left
	alone                  // the only row and the only record, paired or not: a link or an abstract that others have too tells nothing
)

type group struct {
	rows, stored []int
	all          int
}

func (p *Pairing) groups(keyOf func(*Traits) (key, bool)) map[key]*group {
	groups := map[key]*group{}
	for i := range p.rows {
		if k, has := keyOf(&p.rows[i]); has && p.Of[i] < 0 {
			groups[k] = cmp.Or(groups[k], &group{})
			groups[k].rows = append(groups[k].rows, i)
		}
	}
	for j := 0; j < len(p.stored) && len(groups) > 0; j++ {
		if k, has := keyOf(&p.stored[j]); has && groups[k] != nil {
			if groups[k].all++; !p.taken[j] {
				groups[k].stored = append(groups[k].stored, j)
			}
		}
	}
	return groups
}

func (p *Pairing) by(how choice, keyOf func(*Traits) (key, bool), also func(row, record *Traits) bool) {
	const mostCompared = 10_000
	fits := func(i, j int) bool {
		row, record := &p.rows[i], &p.stored[j]
		otherID := row.ID != record.ID && row.ID != "" && !IsHashID(row.ID) && !IsHashID(record.ID)
		return !p.taken[j] && !otherID && (also == nil || also(row, record))
	}
	only := func(among []int, fit func(int) bool) int {
		first := slices.IndexFunc(among, fit)
		if first < 0 || (how != inOrder && slices.ContainsFunc(among[first+1:], fit)) {
			return -1
		}
		return among[first]
	}
	for _, g := range p.groups(keyOf) {
		if (how == alone && g.all+len(g.rows) > 2) || (how != inOrder && len(g.rows)*len(g.stored) > mostCompared) {
			continue
		}
		for _, i := range g.rows {
			j := only(g.stored, func(j int) bool { return fits(i, j) })
			if j < 0 || (how != inOrder && only(g.rows, func(other int) bool { return fits(other, j) }) != i) {
				continue
			}
			if p.Of[i], p.taken[j], p.Count = j, true, p.Count+1; j == g.stored[0] {
				g.stored = g.stored[1:]
			}
		}
	}
}

// findRenamings takes a provider for renamed if the rows no longer name it, and have most of its titles under one other name.
func (p *Pairing) findRenamings(trust Trust) {
	type evidence struct{ titles, more int }
	votes, left, stays := map[[2]string]evidence{}, map[string]int{}, map[string]bool{}
	for i := range p.rows {
		stays[p.rows[i].Provider] = true
	}
	anyTaken := slices.Contains(p.taken, true)
	for j, record := range p.stored {
		stays[record.Provider] = stays[record.Provider] || p.taken[j]
		left[record.Provider]++
	}
	for _, g := range p.groups(func(t *Traits) (key, bool) { return key{a: t.Title}, true }) {
		if len(g.rows) != 1 || len(g.stored) != 1 {
			continue
		}
		row, record := &p.rows[g.rows[0]], &p.stored[g.stored[0]]
		if names := [2]string{record.Provider, row.Provider}; !stays[record.Provider] && (row.abstract == record.abstract || row.abstract == 0 || record.abstract == 0) {
			e := votes[names]
			if e.titles++; row.Confirms(record) || (row.ID != "" && row.ID == record.ID) {
				e.more++
			}
			votes[names] = e
		}
	}
	for names, e := range votes {
		believed := e.more >= 2 || (e.more > 0 && anyTaken)
		if trust == Trusting {
			believed = believed || e.more > 0 && e.titles == left[names[0]] && alike(names[0], names[1]) > 0 || anyTaken ||
				e.titles >= 3 || (e.titles >= 2 && alike(names[0], names[1]) > 0)
		}
		if believed && 2*e.titles >= left[names[0]] && !OtherPlace(names[0], names[1]) && e.titles > votes[[2]string{names[0], p.Renamed[names[0]]}].titles {
			p.Renamed[names[0]] = names[1]
		}
	}
}

// Confirms reports whether two records have an abstract, a link or their provider's code in common.
func (t *Traits) Confirms(other *Traits) bool {
	return t.SameBody(other) || (t.link != 0 && t.link == other.link) || (t.abstract != 0 && t.abstract == other.abstract)
}

// SameBody reports whether the providers of two records have one code.
func (t *Traits) SameBody(other *Traits) bool { return t.code != 0 && t.code == other.code }

// OtherPlace reports whether two names of providers begin with places that lie apart.
func OtherPlace(a, b string) bool {
	x, _, _ := region.Leading(a, "")
	y, _, _ := region.Leading(b, "")
	return Apart(x, y)
}

// Apart reports whether neither of two regions holds the other. "" is apart from none.
func Apart(a, b string) bool {
	return a != "" && b != "" && a != b && !slices.Contains(region.Path(a), b) && !slices.Contains(region.Path(b), a)
}

// number leaves out the numerals of words such as 一览 and 统一.
var number = regexp.MustCompile(`\d+|第[一二三四五六七八九十]+|[〇一二三四五六七八九十上下甲乙丙丁]+([批季期年月类级册届半等五]|\)|$)`)

// otherPart reports whether two titles differ by a number or a place, as the parts of a series do.
func otherPart(a, b string) bool {
	if !slices.Equal(number.FindAllString(a, -1), number.FindAllString(b, -1)) {
		return true
	}
	x, _, _ := region.Leading(a, "")
	y, _, _ := region.Leading(b, "")
	return x != "" && y != "" && x != y
}

// Resembles reports whether the keys of two titles may be two wordings of one.
func Resembles(a, b string) bool {
	const shortest, enough = len("三个字"), 0.7
	within := min(len(a), len(b)) >= shortest && (strings.HasPrefix(a, b) || strings.HasPrefix(b, a))
	return (within || alike(a, b) >= enough) && !otherPart(a, b)
}

// alike is the share of their pairs of neighbouring characters that two texts have in common.
func alike(a, b string) float64 {
	x, y := []rune(a), []rune(b)
	if len(x) < 2 || len(y) < 2 {
		return 0
	}
	shared := 0
	for i := range len(x) - 1 {
		if strings.Contains(b, string(x[i:i+2])) {
			shared++
		}
	}
	return float64(2*shared) / float64(len(x)+len(y)-2)
}
