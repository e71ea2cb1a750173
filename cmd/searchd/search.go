package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"searchd"
	"searchd/catalog"
	"searchd/internal/metadata/facet"
	"searchd/query"
)

// searchFlags are the flags that select records, for search and export.
type searchFlags struct {
	base       query.Request
	audience   string
	filters    map[string]*[]string
	extensions []string
}

// add names the flag of the format facet apart, since export has a format of its own.
func (s *searchFlags) add(flags *pflag.FlagSet, match, formatFlag string) {
	flags.StringVar(&s.audience, "audience", "internal", "whose view: public or internal")
	flags.StringVar(&s.base.Match, "match", match, "which terms a hit needs: auto, all or any")
	flags.BoolVar(&s.base.Literal, "literal", false, "search for just the words: no places, times, synonyms or everyday words")
	flags.StringVar(&s.base.PublishedFrom, "published-from", "", "only records published on or after this `date`")
	flags.StringVar(&s.base.PublishedTo, "published-to", "", "only records published on or before this `date`")
	flags.StringVar(&s.base.UpdatedFrom, "updated-from", "", "only records last published or updated on or after this `date`")
	flags.StringVar(&s.base.UpdatedTo, "updated-to", "", "only records last published or updated on or before this `date`")
	flags.StringVar(&s.base.CoversFrom, "covers-from", "", "only records whose data covers this `date` or a later one")
	flags.StringVar(&s.base.CoversTo, "covers-to", "", "only records whose data covers this `date` or an earlier one")
	flags.StringArrayVar(&s.extensions, "extension", nil, "only records with this `name=value` in a facet that a profile adds (repeatable)")
	s.filters = map[string]*[]string{}
	for _, name := range facet.Names() {
		flag := strings.ReplaceAll(name, "_", "-")
		if name == facet.Format {
			flag = formatFlag
		}
		s.filters[name] = flags.StringArray(flag, nil, "only records with this `value` of "+name+" (repeatable)")
	}
}

func (s *searchFlags) request(words []string) (query.Request, error) {
	request := s.base
	request.Text, request.Filters = strings.Join(words, " "), map[string][]string{}
	switch s.audience {
	case "public":
	case "internal":
		request.Audience = catalog.Internal
	default:
		return request, usageError{fmt.Errorf("--audience is %q; it must be public or internal", s.audience)}
	}
	for name, values := range s.filters {
		if len(*values) > 0 {
			request.Filters[name] = *values
		}
	}
	for _, filter := range s.extensions {
		element, value, _ := strings.Cut(filter, "=")
		if element == "" || value == "" {
			return request, usageError{fmt.Errorf("--extension is %q; write it as name=value", filter)}
		}
		request.Filters[facet.OfExtension(element)] = append(request.Filters[facet.OfExtension(element)], value)
	}
	return request, nil
}

func (a *app) searchCommand() *cobra.Command {
	var selection searchFlags
	var correct bool
	command := &cobra.Command{
		Use:     "search [flags] [QUERY...]",
		Short:   "Search the catalog",
		Long:    "Search the catalog, hidden records included. With no query, list the newest records.",
		Example: "  searchd search 空气质量\n  searchd search --category ZC --sharing 无条件共享 --json 矿产",
		RunE: func(command *cobra.Command, words []string) error {
			request, err := selection.request(words)
			if err != nil {
				return err
			}
			request.Verbatim = !correct
			return a.search(command.Context(), request)
		},
	}
	flags := command.Flags()
	selection.add(flags, "auto", facet.Format)
	flags.StringVar(&selection.base.Sort, "sort", "relevance", "the order: relevance, date or id")
	flags.StringVar(&selection.base.Collapse, "collapse", "", "series lists only the best hit of each series")
	flags.IntVar(&selection.base.Page, "page", 1, "the page, from 1")
	flags.IntVar(&selection.base.Size, "size", 10, "hits on a page, up to 100")
	flags.BoolVar(&selection.base.Explain, "explain", false, "show each hit's score by field and term")
	flags.BoolVar(&correct, "correct", true, "correct a query that finds little or nothing")
	flags.StringSliceVar(&selection.base.Facets, "facets", nil, "the `names` of the facets that --json counts")
	return command
}

func (a *app) search(ctx context.Context, request query.Request) error {
	return a.searching(ctx, func(c *searchd.Catalog) error {
		response, err := c.Search(ctx, request)
		switch {
		case err != nil:
			return err
		case a.json:
			return a.printJSON(response)
		default:
			printHits(a.stdout, response)
			return nil
		}
	})
}

// searching calls use with a catalog that exists already.
func (a *app) searching(ctx context.Context, use func(*searchd.Catalog) error) (err error) {
	bar := newProgress(a.stderr)
	defer bar.end()
	c, err := a.open(ctx, searchd.Options{MustExist: true, OnIndexing: bar.indexing})
	if err != nil {
		return err
	}
	defer closeInto(&err, c)
	err = use(c)
	if _, bad := errors.AsType[*query.RequestError](err); bad {
		return usageError{err}
	}
	return err
}

func printHits(w io.Writer, response *query.Response) {
	switch c := response.Correction; {
	case c != nil && c.Applied:
		fmt.Fprintf(w, "Nothing was found, so %s was searched instead. To insist, use --correct=false.\n", printable(c.Text))
	case c != nil:
		fmt.Fprintf(w, "Did you mean %s?\n", printable(c.Text))
	}
	if response.Relaxed && (response.Correction == nil || !response.Correction.Applied) {
		fmt.Fprintln(w, "No record has every term; these have some.")
	}
	printInterpretation(w, response.Interpretation)
	fmt.Fprintln(w, counted(response.Total, "record"))
	for i, hit := range response.Hits {
		facts := slices.Concat([]string{hit.ID}, hit.Derived.Providers, []string{max(hit.Published, hit.Updated)})
		if hit.SeriesSize > 1 {
			facts = append(facts, fmt.Sprintf("and %d more with --series=%s", hit.SeriesSize-1, hit.Derived.Series))
		}
		fmt.Fprintf(w, "%4d. %s\n      %s\n", (response.Page-1)*response.Size+i+1,
			printable(hit.Title), printable(strings.TrimSpace(strings.Join(facts, "  "))))
		if e := hit.Explanation; e != nil {
			fmt.Fprintf(w, "      score %.3f, which is %g times the sum of:\n", e.Score, float32(e.Boost))
			for _, part := range e.Parts {
				fmt.Fprintf(w, "      %8.3f  %-10s %-10s %s ×%d\n", part.Score, part.Field, part.Kind, printable(part.Term), part.Count)
			}
		}
	}
}

func printInterpretation(w io.Writer, i query.Interpretation) {
	line := func(heading string, values []string) {
		if len(values) > 0 {
			fmt.Fprintf(w, "%s: %s\n", heading, printable(strings.Join(values, ", ")))
		}
	}
	var regions, periods, classes, near []string
	for _, place := range i.Regions {
		regions = append(regions, place.Name)
	}
	for _, period := range i.Periods {
		periods = append(periods, period.Begin+"/"+period.End)
	}
	for _, class := range i.Categories {
		classes = append(classes, class.Code+" "+class.Name)
	}
	for _, class := range i.Near {
		near = append(near, class.Value+" "+class.Label)
	}
	line("Region", regions)
	line("Time", periods)
	line("Also searched for", i.Also)
	line("In place of a word that no record has", classes)
	line("Need not have", i.Dropped)
	line("Near topics, for --category", near)
}
