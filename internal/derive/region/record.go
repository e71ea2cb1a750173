package region

import (
	"slices"
	"strings"

	"searchd/dictionaries"
)

// Text is what a record says that may place it.
type Text struct {
	// Areas are the stated spatial extents.
	Areas     []string
	Title     string
	Providers []string
}

// Reason names what decided a record's region. It is "" for a record that has none.
type Reason string

// The reasons, from the strongest.
const (
	FromArea     Reason = "area"
	FromTitle    Reason = "title"
	FromProvider Reason = "provider"
	FromSource   Reason = "source"
)

// Of returns the lowest region that a record can safely be given. source is the code of its
// source's region, or "". That region settles names that repeat, and makes short names inside
// it safe. Only a stated area, or a full name that leads the title or a provider, takes a
// record out of it.
func Of(t Text, source string) (code string, why Reason) {
	g := places()
	p, why := g.locate(t, g.byCode[source])
	if p == 0 {
		return "", ""
	}
	return g.rows[p].Code, why
}

func (g *gazetteer) locate(t Text, home place) (place, Reason) {
	area, stated := g.ofAreas(t.Areas, home)
	switch {
	case stated && area != 0:
		return area, FromArea
	case stated:
		return home, FromSource
	}
	var providers span
	for _, provider := range t.Providers {
		providers.add(g, g.ofProvider(provider, home))
	}
	provider := providers.place
	title, leads := g.ofTitle(t.Title, home, provider)
	switch {
	case title != 0 && (g.holds(provider, title) || leads && !g.holds(title, provider)):
		return title, FromTitle
	case provider != 0:
		return provider, FromProvider
	}
	return home, FromSource
}

// A span is the lowest place that sums up several: a place gives way to one under it, and
// two that lie apart give way to what holds both.
type span struct {
	place place
	apart bool
}

func (s *span) add(g *gazetteer, p place) {
	switch {
	case g.holds(p, s.place):
	case !g.holds(s.place, p):
		s.place, s.apart = g.common(s.place, p), true
	case !s.apart:
		s.place = p
	}
}

// ofAreas returns the place that holds the stated areas, and whether they name any.
func (g *gazetteer) ofAreas(areas []string, home place) (_ place, stated bool) {
	var all span
	var buffer [4]find
	for _, area := range areas {
		key := dictionaries.Key(area)
		if p := g.byCode[padded(key)]; p != 0 && len(key) >= 6 {
			all.add(g, p)
			continue
		}
		stated = stated || slices.ContainsFunc(g.lists["wide"], func(word string) bool { return strings.HasPrefix(key, word) })
		for _, f := range g.scan(buffer[:0], area) {
			alone := f.opens && closes(area[f.end:])
			switch {
			case f.form == group:
				stated = true
				all.add(g, g.within(&f, 0))
			case f.firm() || alone && f.doubt != common || f.doubt == plain && (f.opens || g.isCity(&f)):
				if p := g.nearest(&f, home); p != 0 && (f.doubt == plain || g.isCity(&f) || home != 0 && g.holds(home, p)) {
					all.add(g, p)
				}
			}
		}
	}
	return all.place, stated || all.apart || all.place != 0
}

// nearest returns what a find means in home, or else as little above home as can be.
func (g *gazetteer) nearest(f *find, home place) place {
	for ; home != 0; home = g.rows[home].parent {
		if p := g.within(f, home); p != 0 {
			return p
		}
	}
	return g.within(f, 0)
}

// isCity reports whether a find is likeliest a prefecture or a province. Their short names are
// few and well known, where those of counties are often met by accident.
func (g *gazetteer) isCity(f *find) bool { return g.rows[f.meanings[0]].level < county }

// inside returns the place in home that a find safely means, or 0.
func (g *gazetteer) inside(f *find, home place) place {
	p := g.within(f, home)
	if p == 0 || f.doubt == common {
		return 0
	}
	level, small := g.rows[p].level, g.rows[home].level >= prefecture || g.rows[p].parent == home
	var safe bool
	switch {
	case f.firm():
		safe = true
	case f.form == full && f.doubt == plain: // 沛县, in the midst of a text
		safe = home != 0
	case f.form == full:
		safe = home != 0 && (f.opens || small && f.end-f.start > len("城区") && !g.isPhrase(f)) && (f.end-f.start > len("城区") || f.leads && small)
	case f.doubt == doubtful:
		safe = home != 0 && (level < county && f.opens || small && f.leads)
	case level < county || f.form == group:
		safe = home != 0 || f.opens || level == province
	default:
		safe = home != 0 && (small || f.opens) || f.opens && f.end-f.start > len("义乌")
	}
	if !safe {
		return 0
	}
	return p
}

// isPhrase reports whether a loose full name is made of an ordinary word, as 港口区 is.
func (g *gazetteer) isPhrase(f *find) bool {
	index, _ := g.words.longest(g.stems[f.meanings[0]])
	return g.names[index].doubt == common
}

// away returns the place outside home to which a find moves a record, or 0.
func (g *gazetteer) away(f *find, home place) place {
	if !f.leads || f.aside || !f.firm() || f.form == short && !f.run || f.form == part {
		return 0
	}
	if p := g.nearest(f, home); !g.holds(p, home) && !g.holds(home, p) {
		return p
	}
	return 0
}

// ofTitle returns the place that a title names, and whether it starts with its full name.
func (g *gazetteer) ofTitle(title string, home, provider place) (_ place, leads bool) {
	var buffer [6]find
	finds := g.scan(buffer[:0], title)
	var all span
	for i := range finds {
		f := &finds[i]
		if home == 0 && f.aside && !f.leads {
			if len(finds) > 1 && finds[0].aside { // 杭州至黄山 is about both
				all.add(g, g.within(f, 0))
			}
			continue
		}
		var p place
		if provider != 0 && provider != home {
			p = g.inside(f, provider)
		}
		if p == 0 {
			p = g.inside(f, home)
		}
		if p == 0 && home != 0 {
			if far := g.away(f, home); far != 0 && !g.namesHome(finds[i+1:], home) {
				return far, true
			}
		}
		leads = leads || p != 0 && f.leads && f.firm() && !f.aside
		all.add(g, p)
	}
	return all.place, leads && !all.apart
}

func (g *gazetteer) namesHome(finds []find, home place) bool {
	for i := range finds {
		if g.inside(&finds[i], home) != 0 {
			return true
		}
	}
	return false
}

// ofProvider returns the place that a body belongs to, or 0.
func (g *gazetteer) ofProvider(provider string, home place) place {
	var buffer [4]find
	var all span
	finds := g.scan(buffer[:0], provider)
	for i := range finds {
		f := &finds[i]
		if f.aside && !f.leads {
			continue
		}
		// Where an institute or a firm has its seat says nothing of what its data cover.
		if home == 0 && all.place == 0 && !f.firm() && g.office.ends(provider) == 0 {
			continue
		}
		if f.form == short && f.doubt == doubtful && home != 0 && g.office.ends(provider) > 0 {
			f.doubt = plain // 西湖分局
		}
		area := home
		if all.place != 0 && !all.apart {
			area = all.place
		}
		p := g.inside(f, area)
		if p == 0 && home != 0 {
			f.aside = false // 深圳市驻京办 is Shenzhen's
			p = g.away(f, home)
		}
		all.add(g, p)
	}
	// 南京海关 is named for its seat, and serves all of Jiangsu.
	if g.rows[home].level == province && g.rows[all.place].parent == home && strings.HasSuffix(g.rows[all.place].Code, "0100") && g.seated(provider) {
		return home
	}
	return all.place
}

func (g *gazetteer) seated(provider string) bool {
	return slices.ContainsFunc(g.lists["seated"], func(word string) bool { return strings.Contains(provider, word) })
}

// Leading returns the region whose name starts the name of a body, the length of that name in
// bytes, and whether it is written in full. near is a code, or "", that settles names that
// repeat. The code is "" where there is no such name, or it may mean several regions.
func Leading(body, near string) (code string, length int, inFull bool) {
	g := places()
	var buffer [4]find
	finds := g.scan(buffer[:0], body)
	if len(finds) == 0 || finds[0].start > 0 || finds[0].form > short || finds[0].doubt == common {
		return "", 0, false
	}
	f, home := &finds[0], g.byCode[near]
	p := g.nearest(f, home)
	related := home != 0 && (g.holds(p, home) || g.holds(home, p) || g.rows[p].parent == g.rows[home].parent)
	if p == 0 || f.doubt != plain && !related {
		return "", 0, false
	}
	return g.rows[p].Code, f.end, f.form == full
}

// Names reports whether the name of a body says where it belongs: it holds the name of a place,
// or starts as those of national bodies do. near is as for Leading.
func Names(body, near string) bool {
	g := places()
	if g.isNational(body) {
		return true
	}
	if n, length := g.nameAt(body); length > 0 && n.form == short && n.doubt == plain && g.rows[g.meanings[n.from]].level < county {
		if ending, _ := g.endings.longest(body[length:]); ending == street { // 海南医学院
			return true
		}
	}
	var buffer [4]find
	home := g.byCode[near]
	for _, f := range g.scan(buffer[:0], body) {
		if f.doubt == plain && (f.firm() || g.isCity(&f)) || home != 0 && g.inside(&f, home) != 0 {
			return true
		}
	}
	return false
}

func (g *gazetteer) isNational(body string) bool {
	_, length := g.national.longest(body)
	// 国家安全局 and 国家保密局 are a city's as often, and 公安部门 is any.
	return length > 0 && !strings.HasPrefix(body[length:], "安全局") && !strings.HasPrefix(body[length:], "门")
}
