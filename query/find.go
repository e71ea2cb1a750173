package query

import (
	"context"
	"slices"
	"strings"
	"unicode/utf8"

	"searchd/analyzer"
	"searchd/index"
	"searchd/internal/text/phrase"
)

const (
	// fewHits is next to nothing. A correction is offered beside so few only if it finds plenty times as many.
	fewHits = 2
	plenty  = 5
)

// found is what the engine has for a request.
type found struct {
	*index.Result
	match      index.Query
	relaxed    bool
	correction *Correction
}

// finder tries a request in ever looser ways, until one matches something that its audience may see.
type finder struct {
	*generation
	ctx     context.Context
	request Request
	search  index.Request
	found
}

// find runs a request that withFacetValues returned, for the hits and facets that search already names.
func (g *generation) find(ctx context.Context, request Request, search index.Request) (found, error) {
	search.Audience, search.Filters = request.Audience, request.Filters
	search.PublishedFrom, search.PublishedTo = request.PublishedFrom, request.PublishedTo
	search.UpdatedFrom, search.UpdatedTo = request.UpdatedFrom, request.UpdatedTo
	search.CoversFrom, search.CoversTo = request.CoversFrom, request.CoversTo
	search.Conditions, search.ByID = request.Conditions, request.Sort == "id"
	f := &finder{generation: g, ctx: ctx, request: request, search: search}
	err := f.run()
	return f.found, err
}

func (f *finder) try(p *plan) (err error) {
	if f.search.Match, f.match = p.match, p.match; f.request.Sort == "relevance" {
		f.search.Ranking = p.ranking
	}
	f.Result, err = f.engine.Search(f.ctx, f.search)
	return err
}

func (f *finder) run() error {
	text, s := f.request.Text, style{anyTerm: f.request.Match == "any"}
	if strings.TrimSpace(text) == "" {
		return f.try(&plan{})
	}
	p := newPlan(f.analyzer, text, s)
	err := f.try(p)
	if err == nil && f.Matched == 0 && p.endsInPinyin {
		s.unfinished = true
		err = f.try(newPlan(f.analyzer, text, s))
	}
	switch {
	case err != nil || f.Matched > fewHits:
		return err
	case f.Matched == 0 && f.request.Match == "auto":
		return f.loosen(p, s)
	case f.Matched == 0 || f.hasStrayCharacter(text):
		return f.offer(max(1, plenty*f.Matched))
	default:
		return nil
	}
}

func (f *finder) loosen(p *plan, s style) (err error) {
	text := f.request.Text
	defer func() { f.relaxed = err == nil && f.Matched > 0 }()
	if s.lenient = true; p.hasSlight {
		if err := f.try(newPlan(f.analyzer, text, s)); err != nil || f.Matched > 0 {
			return err
		}
	}
	if err := f.offer(1); err != nil {
		return err
	}
	// Who quotes a phrase insists on it.
	if f.correction != nil && !slices.ContainsFunc(slices.Concat(parse(text)...), func(c clause) bool { return c.quoted && !f.keeps(c) }) {
		f.correction.Applied = true
		return f.try(newPlan(f.analyzer, f.correction.Text, style{}))
	}
	if s.anyTerm, s.pairs = true, true; p.pieces > 1 || p.ranking.First != nil || strings.ContainsFunc(text, isLatin) {
		return f.try(newPlan(f.analyzer, text, s))
	}
	return nil
}

func isLatin(r rune) bool { return r >= 'A' && r <= 'z' }

// keeps reports whether the correction has a clause as it was typed, or the clause is only a part of a name.
func (f *finder) keeps(c clause) bool {
	return strings.Contains(f.correction.Text, c.text) || (c.at > len("“") && !strings.ContainsAny(f.request.Text, " \u3000:："))
}

func (f *finder) offer(atLeast int) error {
	if f.request.Verbatim {
		return nil
	}
	corrected, err := corrector{f.generation, f.ctx, f.request.Audience}.correct(f.request.Text, atLeast)
	if corrected != "" {
		f.correction = &Correction{Text: corrected}
	}
	return err
}

// hasStrayCharacter reports whether a short text has a Chinese character that is in no word, as a mistyped one has.
func (f *finder) hasStrayCharacter(text string) bool {
	const short = 12
	if utf8.RuneCountInString(text) > short {
		return false
	}
	tokens := f.analyzer.Tokens(text)
	return slices.ContainsFunc(tokens, func(unit analyzer.Token) bool {
		return unit.Kind == analyzer.Unit && phrase.IsChinese(unit.Term) && !slices.ContainsFunc(tokens, func(word analyzer.Token) bool {
			return word.Kind == analyzer.Word && word.Start <= unit.Start && unit.End <= word.End
		})
	})
}
