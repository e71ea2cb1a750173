package region

import (
	"math"
	"strings"
)

// Vote guesses the region of a source from its records. Its zero value is ready. Its size does
// not grow with the records, and their order does not matter. It is for one goroutine at a time.
type Vote struct {
	records int
	// named counts the records that name any place, and linked those with a link that does.
	named, linked int
	// national counts records of national bodies. The next two count those whose provider
	// starts with a bare 省, or a bare 市, 州, 县 or 区.
	national, provincial, local int
	tallies                     []tally // by place
}

// A tally counts the records that point to a place, or to one under it.
type tally struct {
	named int32
	// led counts those of named whose title or provider starts with a full name.
	led int32
	// perhaps counts records that have only a name that other provinces have too.
	perhaps int32
	linked  int32
}

// Only the start of an abstract is read: it is there that one says what it covers.
const abstractBytes = 240

// Add counts one record.
func (v *Vote) Add(t Text, abstract string, links []string) {
	g := places()
	if v.tallies == nil {
		v.tallies = make([]tally, len(g.rows))
	}
	v.records++
	v.addLinks(g, links)

	var b ballot
	b.all.place, b.any = g.ofAreas(t.Areas, 0)
	for _, provider := range t.Providers {
		b.read(g, provider, true)
	}
	if len(t.Providers) > 0 {
		v.addLevel(g, t.Providers[0], b.all.place != 0)
	}
	b.read(g, t.Title, false)
	if b.all.place == 0 || g.rows[b.all.place].level == province {
		led := b.led
		b.read(g, abstract[:min(len(abstract), abstractBytes)], false)
		b.led = led
	}
	if b.any {
		v.named++
	}
	for p := b.all.place; p != 0; p = g.rows[p].parent {
		v.tallies[p].named++
		if b.led {
			v.tallies[p].led++
		}
	}
	if !b.any {
		g.eachAbove(b.perhaps, func(p place) { v.tallies[p].perhaps++ })
	}
}

// eachAbove calls visit once for each place that is or holds one of some places.
func (g *gazetteer) eachAbove(some []place, visit func(place)) {
	for i, p := range some {
	climb:
		for ; p != 0; p = g.rows[p].parent {
			for _, earlier := range some[:i] {
				if g.holds(p, earlier) {
					break climb
				}
			}
			visit(p)
		}
	}
}

func (v *Vote) addLinks(g *gazetteer, links []string) {
	for _, link := range links {
		if found := g.ofLink(link); found != nil {
			v.linked++
			g.eachAbove(found, func(p place) { v.tallies[p].linked++ })
			return
		}
	}
}

func (v *Vote) addLevel(g *gazetteer, provider string, placed bool) {
	starts := func(prefix string) bool { return strings.HasPrefix(provider, prefix) }
	switch {
	case starts("省") || starts("自治区"):
		v.provincial++
	case starts("市") && !starts("市场") || starts("州") || starts("县") || starts("区"):
		v.local++
	case !placed && g.isNational(provider):
		v.national++
	}
}

// A ballot is what one record says.
type ballot struct {
	all      span
	any, led bool
	perhaps  []place
}

// read adds the places of one field. They may narrow what earlier fields gave, and not widen it.
func (b *ballot) read(g *gazetteer, text string, isProvider bool) {
	var buffer [8]find
	var field span
	finds := g.scan(buffer[:0], text)
	for i := range finds {
		f := &finds[i]
		if f.aside && !f.leads || isProvider && !f.firm() && !f.leads && g.office.ends(text) == 0 {
			continue
		}
		p := g.inside(f, b.all.place)
		if p == 0 && f.opens && f.doubt == plain && f.form == short && (f.leads || g.isCity(f)) {
			p = g.within(f, b.all.place)
		}
		if p == 0 && f.form == full && f.opens && b.perhaps == nil && f.end-f.start > len("城区") {
			b.perhaps = f.meanings
		}
		b.led = b.led || p != 0 && f.leads && f.firm() && !f.aside
		b.any = b.any || p != 0 || f.form == group
		field.add(g, p)
	}
	if !b.all.apart && (field.place != 0 || b.all.place == 0) {
		b.all = field
	}
}

// Region returns the code of the source's region, or "" if it has none or the records leave a
// doubt. The places that records name decide. The hosts of their links and the source's name
// count where the records do not speak against them.
func (v *Vote) Region(sourceName string) string {
	g := places()
	if v.tallies == nil {
		v = &Vote{tallies: make([]tally, len(g.rows))}
	}
	best := v.byNames(g)
	for _, hint := range [][]place{v.byLinks(g), g.ofSourceName(sourceName)} {
		if p := v.choose(g, hint, best); p != 0 && v.allows(g, p, best) {
			best = p
		}
	}
	return g.rows[best].Code
}

// byNames goes down from the country for as long as one region clearly leads.
func (v *Vote) byNames(g *gazetteer) place {
	var at place
	for {
		first, votes, rivals := v.leader(g, at)
		if first == 0 || !v.wins(g, first, votes, rivals) {
			// 市统计局 would be taken for the prefecture's, in a file that may be the county-level city's.
			if row := g.rows[first]; row.level == county && rivals == 0 && votes == v.count(at) && v.local > 0 && strings.HasSuffix(row.Name, "市") {
				return 0
			}
			return at
		}
		at = first
	}
}

func (v *Vote) count(p place) int { return int(v.tallies[p].named + v.tallies[p].perhaps) }

// leader returns the child of a place that has most votes, and the votes of the other children.
func (v *Vote) leader(g *gazetteer, parent place) (first place, votes, rivals int) {
	for i, row := range g.rows {
		if i == 0 || row.parent != parent {
			continue
		}
		n := v.count(place(i))
		if parent == 0 {
			n = int(v.tallies[i].named)
		}
		rivals += n
		if n > votes {
			first, votes = place(i), n
		}
	}
	return first, votes, rivals - votes
}

func (v *Vote) wins(g *gazetteer, p place, votes, rivals int) bool {
	row := g.rows[p]
	all := v.count(row.parent)
	mostlyLocal := 2*v.local > v.records
	switch {
	case row.level == province:
		all = v.named
		if 40*v.count(p) < v.records || v.national >= votes {
			return false
		}
	case v.provincial > v.local && 4*v.provincial > votes:
		return false
	case row.level == county:
		return votes >= 8 && 10*votes >= 7*all && 10*rivals <= votes
	case mostlyLocal: // A city's bureaus name their province without being its.
		all = votes + rivals + (all-votes-rivals)/4
	}
	if 4*rivals > votes {
		return false
	}
	// Bureaus that call themselves 市 have a city, and need little to show which.
	// So does a file in which all of the few names agree.
	if led := v.tallies[p].led; votes == all && (mostlyLocal && v.records >= 10 && led > 0 || v.records >= 20 && led > 1) {
		return true
	}
	// The share must be 60%, and more than half by a margin that chance seldom gives: 3 of 3, 6 of 7.
	return 5*votes >= 3*all && float64(2*votes-all) >= 1.7*math.Sqrt(float64(all))
}

// byLinks returns the lowest places to which most records link.
func (v *Vote) byLinks(g *gazetteer) []place {
	if v.linked < 3 || 5*v.linked < v.records {
		return nil
	}
	var found []place
	for i, t := range v.tallies {
		if 5*int(t.linked) < 4*v.linked {
			continue
		}
		if last := len(found) - 1; last >= 0 && g.holds(found[last], place(i)) {
			found = found[:last]
		}
		found = append(found, place(i))
	}
	return found
}

// choose returns the meaning of a hint, in an area, that the records bear out best. Where they
// do not tell, a province comes before a prefecture, and two of one level give 0.
func (v *Vote) choose(g *gazetteer, hint []place, area place) place {
	var chosen place
	support, tied := -1, false
	for _, p := range hint {
		if !g.holds(area, p) || chosen != 0 && g.holds(chosen, p) {
			continue
		}
		n := int(v.tallies[p].named + v.tallies[g.rows[p].parent].named)
		if n > support || n == support && g.rows[p].level < g.rows[chosen].level {
			chosen, support, tied = p, n, false
		} else if n == support && g.rows[p].level == g.rows[chosen].level {
			tied = true
		}
	}
	if tied {
		return 0
	}
	return chosen
}

// allows reports whether the records let a hint narrow an area to a place.
func (v *Vote) allows(g *gazetteer, p, area place) bool {
	if area == 0 && 2*v.national > v.records && v.national > v.count(p) {
		return false
	}
	against := v.named - int(v.tallies[p].named)
	for above := g.rows[p].parent; above != 0; above = g.rows[above].parent {
		_, votes, rivals := v.leader(g, above)
		against -= v.count(above) - votes - rivals // those that name only what holds it
	}
	return 4*against <= v.count(p) || against <= 1 && v.records >= 10 || 50*against < v.records
}
