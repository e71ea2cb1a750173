package api

import (
	"cmp"
	"net/http"
	"slices"

	"searchd/internal/backoffice"
	"searchd/internal/intake/ledger"
	"searchd/internal/storage/store"
	"searchd/web/internal/openapi"
	"searchd/web/internal/site"
)

func (s *server) correctionRoutes() []site.Route {
	which := slices.Concat([]openapi.Parameter{
		{Name: "id", Repeated: true, Description: "A record's id. Without any, the change is to all hits of the search that the other parameters give."}, dryRunParameter,
	}, site.Selecting)
	return stored([]site.Route{
		{Method: http.MethodGet, Path: "/api/v1/history/{id}", Handle: s.history, Doc: &openapi.Operation{
			ID: "history", Summary: "A record's corrections, what its file states, and each change to it",
			Parameters: []openapi.Parameter{idParameter}, Answers: site.ReadAnswers(backoffice.History{})}},
		{Method: http.MethodPost, Path: "/api/v1/corrections", Handle: s.correct, Doc: &openapi.Operation{
			ID: "correct", Summary: "Correct records, or reset their corrections",
			Description: "set has values for title, abstract, keywords, category, provider, region, sharing, opening or security. reset names some of those, or all.",
			Parameters:  append(slices.Clip(which), flag("confirm", "Let a security class of 秘密 or above erase the records. Otherwise that is a 409.")),
			Body:        ledger.Edit{}, Answers: outcome}},
		{Method: http.MethodPost, Path: "/api/v1/withdrawals", Handle: s.withdraw, Doc: &openapi.Operation{
			ID: "withdraw", Summary: "Take records out, whatever later files say", Description: "Resetting all of a record's corrections brings it back.",
			Parameters: which, Answers: outcome}},
		{Method: http.MethodGet, Path: "/api/v1/searches", Handle: s.searches, Doc: &openapi.Operation{
			ID: "searches", Summary: "The commonest searches without a key, and those that found nothing",
			Parameters: append(slices.Clip(site.Days), site.SizeParameter(50, 10_000)), Answers: site.ReadAnswers(backoffice.Searches{})}},
		{Method: http.MethodPost, Path: "/api/v1/synonyms", Handle: s.addSynonyms, Doc: &openapi.Operation{
			ID: "addSynonyms", Summary: "Make some words find each other", Body: synonyms{}, Answers: map[int]any{http.StatusNoContent: nil}}},
	})
}

func (s *server) history(c *site.Call) error {
	return answering(c)(s.Catalog.History(c.Request().Context(), c.ID))
}

func (s *server) correct(c *site.Call) error {
	var edit ledger.Edit
	if err := readJSON(c, &edit); err != nil {
		return err
	}
	ids, err := s.Chosen(c, c.Values)
	if err != nil {
		return err
	}
	return answering(c)(s.Catalog.Edit(c.Request().Context(), c.Writer(), ids, edit, consentOf(c)))
}

func (s *server) withdraw(c *site.Call) error {
	ids, err := s.Chosen(c, c.Values)
	if err != nil {
		return err
	}
	return answering(c)(s.Catalog.Withdraw(c.Request().Context(), c.Writer(), ids, consentOf(c)))
}

func (s *server) searches(c *site.Call) error {
	days := store.Days{From: c.Values.Get("from"), To: c.Values.Get("to")}
	return answering(c)(s.Catalog.Searches(c.Request().Context(), days, cmp.Or(site.Number(c.Values, "size"), 50)))
}

type synonyms struct {
	Words []string `json:"words"`
}

func (s *server) addSynonyms(c *site.Call) error {
	var asked synonyms
	err := readJSON(c, &asked)
	if err == nil {
		err = s.Catalog.AddSynonyms(c.Request().Context(), c.Writer(), asked.Words)
	}
	if err != nil {
		return err
	}
	return c.NoContent(http.StatusNoContent)
}
