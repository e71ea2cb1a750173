package region

import (
	"slices"
	"strings"
	"sync"

	"searchd/dictionaries"
)

// spellings maps the Latin names of provinces and prefectures to all that they may mean.
var spellings = sync.OnceValue(func() map[string][]place {
	spelled := map[string][]place{}
	for _, row := range dictionaries.Table("place-spellings") {
		for word := range strings.FieldsSeq(row[2]) {
			spelled[word] = append(spelled[word], table().byCode[row[0]])
		}
	}
	return spelled
})

// What portals put beside a place's name in their hosts: sddata, zjzwfw, gxzf.
var hostAffixes = []string{"opendata", "data", "zwfw", "zf"}

// ofLink returns the places that the host of a link may be named for.
func (g *gazetteer) ofLink(link string) []place {
	if _, rest, ok := strings.Cut(link, "://"); ok {
		link = rest
	}
	if end := strings.IndexAny(link, "/:?#"); end >= 0 {
		link = link[:end]
	}
	host, official := strings.CutSuffix(strings.ToLower(link), ".gov.cn")
	var found []place
	for label := range strings.SplitSeq(host, ".") {
		word := label
		for _, affix := range hostAffixes {
			word = strings.TrimPrefix(strings.TrimSuffix(word, affix), affix)
		}
		// Initials count only as the government's own domain: sh.gov.cn, and not sh.stats.gov.cn.
		// Outside gov.cn a bare name may be anyone's.
		if len(word) <= 2 && (!official || !strings.HasSuffix(host, label)) || !official && word == label {
			continue
		}
		found = g.narrowed(found, spellings()[word])
	}
	return found
}

// narrowed returns what two names mean together, in whichever order they come: anhui and suzhou
// are 宿州. Of names that have nothing to do with each other it keeps the later.
func (g *gazetteer) narrowed(a, b []place) []place {
	if len(b) == 0 {
		return a
	}
	var both []place
	for _, p := range a {
		for _, q := range b {
			if lower := max(p, q); g.holds(min(p, q), lower) && !slices.Contains(both, lower) {
				both = append(both, lower)
			}
		}
	}
	if both == nil {
		return b
	}
	return both
}

// ofSourceName returns the places that the name of a source may stand for.
func (g *gazetteer) ofSourceName(name string) []place {
	var found []place
	add := func(next []place) bool {
		related := found == nil || slices.ContainsFunc(found, func(p place) bool {
			return slices.ContainsFunc(next, func(q place) bool { return g.holds(min(p, q), max(p, q)) })
		})
		found = g.narrowed(found, next)
		return related
	}
	for _, f := range g.scan(nil, name) {
		named := f.firm() || f.opens && f.form <= short && (f.doubt == plain || f.form == full && !g.isPhrase(&f))
		if named && !f.aside && !add(f.meanings) {
			return nil
		}
	}
	notLetter := func(r rune) bool { return r < 'a' || r > 'z' }
	for word := range strings.FieldsFuncSeq(strings.ToLower(strings.Map(fold, name)), notLetter) {
		next := spellings()[word]
		for _, affix := range []string{"opendata", "data", "shi", "sheng"} {
			if next == nil {
				next = spellings()[strings.TrimSuffix(word, affix)]
			}
		}
		if len(word) > 2 && next != nil && !add(next) {
			return nil
		}
	}
	return found
}
