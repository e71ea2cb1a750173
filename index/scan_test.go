package index_test

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"searchd/analyzer"
	"searchd/catalog"
	"searchd/index"
	"searchd/internal/derive"
	"searchd/internal/derive/region"
	"searchd/internal/testenv"
)

// scan is the plain way to answer a request: look at every record. It shares
// only the analyzer, the audience rules and what is derived with the engine.
type scan []scanned

type scanned struct {
	record *catalog.Record
	counts [7]map[index.Term]int
	length [7]int
	values map[string][]string
}

func newScan(records map[string]*catalog.Record, audience catalog.Audience) scan {
	var all scan
	for _, whole := range records {
		r := whole.View(audience)
		if r == nil {
			continue
		}
		r = derive.Of(r, nil)
		s := scanned{record: r, values: facetValuesOf(r)}
		for f, texts := range textsOf(r) {
			s.counts[f] = map[index.Term]int{}
			for _, text := range texts {
				for _, token := range index.Field(f).Tokens(testenv.Analyzer(), text) {
					if s.counts[f][index.Term{Kind: token.Kind, Text: token.Term}]++; token.Kind == analyzer.Unit {
						s.length[f]++
					}
				}
			}
		}
		all = append(all, s)
	}
	return all
}

func textsOf(r *catalog.Record) (texts [7][]string) {
	texts[index.Title], texts[index.Abstract], texts[index.Keywords] = []string{r.Title}, []string{r.Abstract}, r.Keywords
	for _, p := range r.Providers {
		texts[index.Providers] = append(texts[index.Providers], p.Name)
	}
	for _, c := range r.Categories {
		if !c.Derived {
			texts[index.Categories] = append(texts[index.Categories], c.Name)
		}
	}
	for _, item := range r.Items {
		texts[index.Items] = append(texts[index.Items], item.Name)
	}
	for _, e := range r.Extensions {
		if e.Searchable {
			texts[index.Extensions] = append(texts[index.Extensions], e.Value)
		}
	}
	return texts
}

func facetValuesOf(r *catalog.Record) map[string][]string {
	values := map[string][]string{"format": slices.Clone(r.Formats), "source": {r.Source}, "provider": r.Derived.Providers, "item": textsOf(r)[index.Items], "series": {r.Derived.Series}}
	if len(r.Providers) == 0 {
		values["provider"] = []string{"未注明提供方"}
	}
	for place, _ := region.ByCode(r.Derived.Region.Code); place.Code != ""; place, _ = region.ByCode(place.Parent) {
		values["region"] = append(values["region"], place.Code)
	}
	for _, c := range r.Categories {
		if c.Code != "" {
			values["category"] = append(values["category"], c.Code, c.Code[:2])
		} else {
			values["category"] = append(values["category"], c.Scheme+":"+c.Name, c.Scheme+":")
		}
	}
	for _, s := range r.Sharing {
		values["sharing"] = append(values["sharing"], s.Type)
	}
	for _, o := range r.Opening {
		values["opening"] = append(values["opening"], o.Type)
	}
	for _, e := range r.Extensions {
		if e.Facet {
			values["extension."+e.Name] = append(values["extension."+e.Name], e.Value)
		}
	}
	for name, list := range values {
		values[name] = slices.Compact(slices.Sorted(slices.Values(list)))
	}
	return values
}

func (s scanned) matches(q index.Query) bool { return s.matchesIn(q, 0, len(s.counts)) }

// matchesIn looks at the fields from first up to end.
func (s scanned) matchesIn(q index.Query, first, end int) bool {
	switch q := q.(type) {
	case index.Term:
		return (q == index.IdentifierTerm(s.record.ID) && first == 0) ||
			slices.ContainsFunc(s.counts[first:end], func(counts map[index.Term]int) bool { return counts[q] > 0 })
	case index.Phrase:
		texts := textsOf(s.record)
		return slices.ContainsFunc(slices.Concat(texts[first:end]...), func(text string) bool { return strings.Contains(unbracketed(text), unbracketed(string(q))) })
	case index.Prefix:
		return slices.ContainsFunc(s.counts[first:end], func(counts map[index.Term]int) bool {
			return slices.ContainsFunc(slices.Collect(maps.Keys(counts)), func(t index.Term) bool { return t.Kind == analyzer.Unit && strings.HasPrefix(t.Text, string(q)) })
		})
	case index.Has:
		return slices.Contains(s.values[q.Facet], q.Value)
	case index.Between:
		return q.From <= s.fact(q.Fact) && s.fact(q.Fact) <= q.To
	case index.In:
		return s.matchesIn(q.Query, int(q.Field), int(q.Field)+1)
	case index.Not:
		return !s.matchesIn(q.Query, first, end)
	case index.And:
		return !slices.ContainsFunc(q, func(part index.Query) bool { return !s.matchesIn(part, first, end) })
	case index.Or:
		return slices.ContainsFunc(q, func(part index.Query) bool { return s.matchesIn(part, first, end) })
	}
	return true
}

// unbracketed does for the generated texts, which have brackets only around numbers and Latin words.
var unbracketed = strings.NewReplacer("（", "", "）", "").Replace

func (s scanned) period() catalog.Period { return cmp.Or(s.record.Period, s.record.Derived.Period) }

func (s scanned) fact(fact index.Fact) uint32 {
	if fact == index.End && s.period().Begin != "" && s.period().End == "" {
		return math.MaxUint32
	}
	date := map[index.Fact]string{
		index.Published: cmp.Or(s.record.Published, s.record.Updated), index.Begin: s.period().Begin, index.End: s.period().End,
		index.TitleLength: strconv.Itoa(s.length[index.Title]),
	}[fact]
	number, _ := strconv.Atoi(strings.ReplaceAll(date, "-", ""))
	return uint32(number)
}

func (s scanned) passes(request index.Request, except string) bool {
	for name, selected := range request.Filters {
		if name != except && !slices.ContainsFunc(selected, func(v string) bool { return slices.Contains(s.values[name], v) }) {
			return false
		}
	}
	for _, c := range request.Conditions {
		if c.Not == slices.ContainsFunc(c.Values, func(v string) bool { return slices.Contains(s.values[c.Facet], v) }) {
			return false
		}
	}
	overlaps := func(begin, end, from, to string) bool {
		return from+to == "" || (begin+end != "" && cmp.Or(end, "9999") >= from && begin <= cmp.Or(to, "9999"))
	}
	r := s.record
	return overlaps(r.Published, r.Published, request.PublishedFrom, request.PublishedTo) &&
		overlaps(r.Date(), r.Date(), request.UpdatedFrom, request.UpdatedTo) && overlaps(s.period().Begin, s.period().End, request.CoversFrom, request.CoversTo)
}

// answer returns all hits by date and id, the number of matches, and each facet's counts.
func (all scan) answer(request index.Request) (hits []string, matched int, facets map[string]map[string]int) {
	facets = map[string]map[string]int{}
	for name := range request.Facets {
		facets[name] = map[string]int{}
	}
	slices.SortFunc(all, func(a, b scanned) int {
		if request.ByID {
			return cmp.Compare(a.record.ID, b.record.ID)
		}
		return cmp.Or(cmp.Compare(b.record.Date(), a.record.Date()), cmp.Compare(a.record.ID, b.record.ID))
	})
	for _, s := range all {
		if !s.matches(request.Match) {
			continue
		}
		if matched++; s.passes(request, "") {
			hits = append(hits, s.record.ID)
		}
		for name, counts := range facets {
			for _, value := range s.values[name] {
				if s.passes(request, name) {
					counts[value]++
				}
			}
		}
	}
	return hits, matched, facets
}

// scores is BM25 as textbooks give it, with k1 = 0.9 and b = 0.75, by id.
func (all scan) scores(ranking index.Ranking) map[string]float64 {
	var units, holders [7]float64
	for _, s := range all {
		for f, length := range s.length {
			units[f], holders[f] = units[f]+float64(length), holders[f]+min(float64(length), 1)
		}
	}
	scores := map[string]float64{}
	for _, term := range ranking.Terms {
		having := slices.DeleteFunc(slices.Clone(all), func(s scanned) bool { return !s.matches(term.Term) })
		n := float64(len(having))
		idf := math.Log(1 + (float64(len(all))-n+0.5)/(n+0.5))
		for _, s := range having {
			for f, weight := range ranking.Fields {
				if tf := float64(s.counts[f][term.Term]); tf > 0 {
					relative := float64(s.length[f]) / (units[f] / holders[f])
					scores[s.record.ID] += term.Weight * weight.Weight * idf * tf * 1.9 / (tf + 0.9*(0.25+0.75*relative))
				}
			}
		}
	}
	for _, s := range all {
		boost := 1.0
		has := func(f index.Field) bool {
			return slices.ContainsFunc(ranking.Terms, func(t index.WeightedTerm) bool { return t.Whole }) &&
				!slices.ContainsFunc(ranking.Terms, func(t index.WeightedTerm) bool { return t.Whole && s.counts[f][t.Term] == 0 })
		}
		for f, weight := range ranking.Fields {
			if has(f) {
				boost = max(boost, weight.WholeBoost)
			}
		}
		if has(index.Title) && s.length[index.Title] == ranking.ExactLength {
			boost *= ranking.ExactBoost
		}
		scores[s.record.ID] = max(scores[s.record.ID]*boost, 0x1p-30)
		for _, lift := range ranking.Lifts {
			if s.matches(lift.Query) {
				scores[s.record.ID] *= math.Pow(2, float64(lift.Doublings))
			}
		}
		if ranking.First != nil && !s.matches(ranking.First) {
			scores[s.record.ID] = -1 / (1 + scores[s.record.ID]) // below the others, in the same order
		}
	}
	return scores
}
