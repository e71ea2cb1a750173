package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"searchd/catalog"
	"searchd/internal/datadir"
	"searchd/internal/facet"
	"searchd/query"
)

func (a *app) searchCommand() *cobra.Command {
	request := query.Request{Audience: catalog.Internal, Filters: map[string][]string{}}
	filters := map[string]*[]string{}
	audience := "internal"
	command := &cobra.Command{
		Use:     "search [flags] [QUERY...]",
		Short:   "Search the catalog",
		Long:    "Search the catalog, hidden records included. With no query, list the newest records.",
		Example: "  searchd search 空气质量\n  searchd search --category ZC --sharing 无条件共享 --json 矿产",
		RunE: func(command *cobra.Command, words []string) error {
			switch audience {
			case "public":
				request.Audience = catalog.Public
			case "internal":
			default:
				return usageError{fmt.Errorf("--audience is %q; it must be public or internal", audience)}
			}
			request.Text = strings.Join(words, " ")
			for name, values := range filters {
				request.Filters[name] = *values
			}
			return a.search(command.Context(), request)
		},
	}
	flags := command.Flags()
	flags.StringVar(&audience, "audience", audience, "whose view to search: public or internal")
	flags.StringVar(&request.Match, "match", "auto", "which terms a hit needs: auto, all or any")
	flags.StringVar(&request.Sort, "sort", "relevance", "the order: relevance or date")
	flags.IntVar(&request.Page, "page", 1, "the page, from 1")
	flags.IntVar(&request.Size, "size", 10, "hits on a page, up to 100")
	flags.StringVar(&request.PublishedFrom, "published-from", "", "only records published on or after this `date`")
	flags.StringVar(&request.PublishedTo, "published-to", "", "only records published on or before this `date`")
	for _, name := range facet.Names() {
		filters[name] = flags.StringArray(name, nil, "only records with this `value` of "+name+" (repeatable)")
	}
	return command
}

func (a *app) search(ctx context.Context, request query.Request) (err error) {
	if !datadir.Exists(a.data) {
		return fmt.Errorf("there is no catalog in %s; load one with 'searchd ingest', or name its folder with --data", a.data)
	}
	folder, err := a.openFolder(ctx)
	if err != nil {
		return err
	}
	defer closeInto(&err, folder)
	index, err := folder.AnyIndex(ctx)
	if err != nil {
		return err
	}
	defer closeInto(&err, index)
	if err := a.catchUp(ctx, index); err != nil {
		return err
	}

	response, err := query.New(index.Engine, folder.Store, a.analyzer).Search(ctx, request)
	if _, bad := errors.AsType[*query.RequestError](err); bad {
		return usageError{err}
	}
	switch {
	case err != nil:
		return err
	case a.json:
		return a.printJSON(response)
	default:
		printHits(a.stdout, response)
		return nil
	}
}

func (a *app) catchUp(ctx context.Context, index *datadir.Index) error {
	bar := newProgress(a.stderr)
	defer bar.end()
	return index.CatchUp(ctx, bar.indexing)
}

func printHits(w io.Writer, response *query.Response) {
	if response.Relaxed {
		fmt.Fprintln(w, "No record has every term; these have some.")
	}
	fmt.Fprintln(w, counted(response.Total, "record"))
	for i, hit := range response.Hits {
		facts := []string{hit.ID}
		for _, provider := range hit.Providers {
			facts = append(facts, provider.Name)
		}
		facts = append(facts, max(hit.Published, hit.Updated))
		fmt.Fprintf(w, "%4d. %s\n      %s\n", (response.Page-1)*response.Size+i+1,
			printable(hit.Title), printable(strings.TrimSpace(strings.Join(facts, "  "))))
	}
}
