package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"searchd/analyzer"
)

func (a *app) analyzeCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "analyze TEXT...",
		Short:   "Show the tokens that a title is cut into",
		Example: "  searchd analyze 重庆市农村商业银行网点",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(_ *cobra.Command, words []string) error {
			if err := a.useLocalDictionaries(); err != nil {
				return err
			}
			text := strings.Join(words, " ")
			tokens := a.analyzer.NameTokens(text)
			if a.json {
				return a.printJSON(map[string]any{"text": text, "tokens": shownTokens(tokens)})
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
			return nil
		},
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
