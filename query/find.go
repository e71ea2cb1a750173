package query

import (
	"context"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"searchd/analyzer"
	"searchd/index"
	"searchd/internal/text/phrase"
	"searchd/query/internal/intent"
)

const (
	// fewHits is next to nothing.
	fewHits = 2
	// A correction is offered beside hits only if it finds plenty times as many.
	plenty = 5
)

// found is what the engine has for a request.
type found struct {
	*index.Result
	match          index.Query
	relaxed        bool
	correction     *Correction
	interpretation Interpretation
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
	f.interpretation = p.interpretation()
	f.Result, err = f.engine.Search(f.ctx, f.search)
	return err
}

func (f *finder) style() style { return style{literal: f.request.Literal, now: time.Now()} }

// count returns how many records that the audience may see match, whatever the filters.
func (f *finder) count(match index.Query) (int, error) {
	result, err := f.engine.Search(f.ctx, index.Request{Audience: f.request.Audience, Match: match})
	if err != nil {
		return 0, err
	}
	return result.Matched, nil
}

func (f *finder) run() error {
	text, s := f.request.Text, f.style()
	s.anyTerm = f.request.Match == "any"
	if strings.TrimSpace(text) == "" {
		return f.try(&plan{})
	}
	p := newPlan(f.analyzer, text, s)
	err := f.try(p)
	if err == nil && f.Matched == 0 && p.endsInPinyin {
		s.unfinished = true
		p = newPlan(f.analyzer, text, s)
		err = f.try(p)
	}
	if err != nil {
		return err
	}
	auto := f.request.Match == "auto"
	switch {
	case auto && f.Matched == 0:
		return f.loosen(p)
	case p.asked && f.Matched > 0:
		return nil // its stray characters are no slips
	case f.Matched > 0 && !s.anyTerm && f.interpretation.Also != nil && f.hasStrayCharacter(text):
		return f.correctDespiteOthers()
	case f.Matched == 0 || (f.Matched < defaultSize && f.hasStrayCharacter(text)):
		_, err = f.offer(max(1, plenty*f.Matched))
	}
	return err
}

// offer looks for a correction that finds some records, and reports whether it is sure enough to be applied.
func (f *finder) offer(atLeast int) (sure bool, err error) {
	if f.request.Verbatim {
		return false, nil
	}
	corrected, confidence, err := corrector{f}.correct(f.request.Text, atLeast)
	if corrected != "" {
		f.correction = &Correction{Text: corrected}
	}
	return confidence == certain, err
}

// correctDespiteOthers keeps a mistyped query from being met by chance through what catalogs say for a part of it: 旅行设 by 旅游 and 设.
func (f *finder) correctDespiteOthers() error {
	f.request.Literal = true
	typed := newPlan(f.analyzer, f.request.Text, f.style())
	hits, err := f.count(typed.match)
	sure := false
	if err == nil && hits <= fewHits {
		sure, err = f.offer(max(1, plenty*f.Matched*min(hits, 1)))
	}
	if !sure && f.Matched > fewHits {
		f.correction = nil
	}
	if f.request.Literal = false; err != nil || !sure || hits > 0 {
		return err
	}
	if f.request.Match == "all" {
		return f.try(typed)
	}
	f.correction.Applied, f.relaxed = true, true
	return f.try(newPlan(f.analyzer, f.correction.Text, f.style()))
}

// hasStrayCharacter reports whether a short text has a Chinese character that is in no word and is no filler, as a mistyped one has.
func (f *finder) hasStrayCharacter(text string) bool {
	const short = 12
	if utf8.RuneCountInString(text) > short {
		return false
	}
	tokens := f.analyzer.Tokens(text)
	return slices.ContainsFunc(tokens, func(unit analyzer.Token) bool {
		return unit.Kind == analyzer.Unit && phrase.IsChinese(unit.Term) && !intent.IsFiller(unit.Term) && !slices.ContainsFunc(tokens, func(word analyzer.Token) bool {
			return word.Kind == analyzer.Word && word.Start <= unit.Start && unit.End <= word.End
		})
	})
}
