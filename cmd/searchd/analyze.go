package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"searchd/analyzer"
	"searchd/catalog"
	"searchd/internal/derive"
)

func (a *app) analyzeCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "analyze TEXT...",
		Short:   "Show the tokens that a title is cut into, and what is derived from it",
		Example: "  searchd analyze 重庆市农村商业银行网点",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(_ *cobra.Command, words []string) error {
			if err := a.useLocalDictionaries(); err != nil {
				return err
			}
			text := strings.Join(words, " ")
			tokens := a.analyzer.NameTokens(text)
			record := derive.Of(&catalog.Record{Title: text}, a.analyzer.Local())
			classes := shownClasses(record, derive.Why(record, a.analyzer.Local()))
			if a.json {
				return a.printJSON(map[string]any{
					"text": text, "tokens": shownTokens(tokens), "categories": classes, "region": record.Derived.Region, "period": record.Derived.Period,
				})
			}
			for kind := range analyzer.Identifier {
				var terms []string
				for _, token := range tokens {
					if token.Kind == kind {
						terms = append(terms, token.Term)
					}
				}
				fmt.Fprintf(a.stdout, "%-9s %s\n", kind, printable(strings.Join(terms, " ")))
			}
			printDerived(a.stdout, classes, record.Derived)
			return nil
		},
	}
}

// shownClass is a derived class in JSON, with the words that decided for it.
type shownClass struct {
	Code  string   `json:"code"`
	Name  string   `json:"name"`
	Words []string `json:"words"`
}

func shownClasses(r *catalog.Record, why derive.Reasons) []shownClass {
	classes := make([]shownClass, len(r.Categories))
	for i, c := range r.Categories {
		classes[i] = shownClass{Code: c.Code, Name: c.Name}
		for _, reason := range why.Words {
			if reason.Code == c.Code {
				classes[i].Words = append(classes[i].Words, reason.Word)
			}
		}
	}
	return classes
}

func printDerived(w io.Writer, classes []shownClass, d catalog.Derived) {
	for _, c := range classes {
		fmt.Fprintf(w, "%-9s %s %s, by %s\n", "class", c.Code, c.Name, printable(strings.Join(c.Words, " ")))
	}
	if d.Region.Code != "" {
		fmt.Fprintf(w, "%-9s %s %s\n", "region", d.Region.Code, d.Region.Name)
	}
	if d.Period != (catalog.Period{}) {
		fmt.Fprintf(w, "%-9s %s/%s\n", "period", d.Period.Begin, d.Period.End)
	}
}

// shownToken is a token in JSON. Its offsets count bytes.
type shownToken struct {
	Kind  string `json:"kind"`
	Term  string `json:"term"`
	Start int    `json:"start"`
	End   int    `json:"end"`
}

func shownTokens(tokens []analyzer.Token) []shownToken {
	shown := make([]shownToken, len(tokens))
	for i, token := range tokens {
		shown[i] = shownToken{token.Kind.String(), token.Term, token.Start, token.End}
	}
	return shown
}
