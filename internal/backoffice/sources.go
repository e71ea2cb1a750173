package backoffice

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"searchd/catalog"
	"searchd/ingest"
	"searchd/internal/derive/region"
	"searchd/internal/intake/ledger"
	"searchd/internal/storage/store"
	"searchd/query"
)

// SourceOverview is a source as a list shows it.
type SourceOverview struct {
	store.Source
	RegionName string `json:"region_name"`
	// Providers has those that its records name first, the commonest first. In a list of sources they are a few, from its first records.
	Providers []string `json:"providers"`
	// LastLoad is the last that brought files. It is nil if that was before loads were recorded.
	LastLoad *store.Load `json:"last_load,omitzero"`
}

// SourceDetails is all that is known of one source.
type SourceDetails struct {
	SourceOverview
	// Columns says where the columns of its files go, over what is recognised.
	Columns map[string]string `json:"columns"`
	// Amended has the first records that staff have corrected or taken out, the disputed first.
	Amended []Amendments `json:"amended"`
}

// Amendments is what lies over one record.
type Amendments struct {
	ID          string                       `json:"id"`
	Title       string                       `json:"title"`
	Source      string                       `json:"source"`
	Corrections map[string]ledger.Correction `json:"corrections"`
	// Absence is "withdrawn", "deleted" or "".
	Absence ledger.Absence `json:"absence"`
	// Disputed is true if a later file has changed a corrected field.
	Disputed bool `json:"disputed"`
	// HeldClosed is true if it is under a stricter marking than its own file has.
	HeldClosed bool `json:"held_closed"`
}

func amendmentsOf(e ledger.Entry) Amendments {
	a := Amendments{ID: e.ID, Source: e.Source, Corrections: map[string]ledger.Correction{}, Absence: e.Absence}
	for name, c := range e.Corrections {
		a.Corrections[name], a.Disputed = c, a.Disputed || c.Disputed
	}
	if e.Stated != nil {
		a.Title, a.HeldClosed = e.Corrected().Title, e.Floor != nil && e.Stated.Tightened(e.Floor) != nil
	}
	return a
}

// Sources lists them by name.
func (c *Catalog) Sources(ctx context.Context) ([]SourceOverview, error) {
	const sampled, mostProviders = 200, 3
	sources, err := c.Store.Sources(ctx)
	all := make([]SourceOverview, len(sources))
	for i := 0; err == nil && i < len(all); i++ {
		all[i], err = c.overview(ctx, sources[i], sampled)
		all[i].Providers = all[i].Providers[:min(len(all[i].Providers), mostProviders)]
	}
	return all, err
}

func (c *Catalog) overview(ctx context.Context, s store.Source, sampled int) (SourceOverview, error) {
	o, look := SourceOverview{Source: s, RegionName: region.FullName(s.Region), Providers: []string{}}, c.Store.Look(ctx)
	counts, enough := map[string]int{}, errors.New("enough")
	err := look.EachOf(s.Name, func(state store.State) error {
		if r := state.Record; r != nil && len(r.Providers) > 0 && r.Providers[0].Name != "" {
			counts[c.Local().Provider(r.Providers[0].Name)]++
		}
		if sampled--; sampled == 0 {
			return enough
		}
		return nil
	})
	if err != nil && !errors.Is(err, enough) {
		return o, err
	}
	o.Providers = slices.AppendSeq(o.Providers, maps.Keys(counts))
	slices.SortFunc(o.Providers, func(a, b string) int { return cmp.Or(counts[b]-counts[a], strings.Compare(a, b)) })
	for before, page := int64(0), 1; page <= 64; page *= 4 {
		loads, err := look.Loads(s.Name, before, page)
		if i := slices.IndexFunc(loads, func(l store.Load) bool { return len(l.Files) > 0 }); i >= 0 {
			o.LastLoad = &loads[i]
		}
		if err != nil || o.LastLoad != nil || len(loads) < page {
			return o, err
		}
		before = loads[page-1].Number
	}
	return o, nil
}

func (c *Catalog) findSource(ctx context.Context, name string) (store.Source, error) {
	sources, err := c.Store.Sources(ctx)
	if err != nil {
		return store.Source{}, err
	}
	if i := slices.IndexFunc(sources, func(s store.Source) bool { return s.Name == name }); i >= 0 {
		return sources[i], nil
	}
	// One whose records are all withdrawn must still be found, so that they can be brought back.
	withdrawn := false
	err = c.Store.Look(ctx).EachLayered(name, func(state store.State) error {
		e, err := ledger.EntryOf(state)
		withdrawn = withdrawn || e.Stated != nil
		return err
	})
	if err == nil && !withdrawn {
		err = ledger.ErrNoSource
	}
	return store.Source{Name: name}, err
}

func (c *Catalog) hasSource(ctx context.Context, name string) error {
	_, err := c.findSource(ctx, name)
	return err
}

// Source returns one by its name.
func (c *Catalog) Source(ctx context.Context, name string) (d SourceDetails, err error) {
	const mostAmended = 500
	s, err := c.findSource(ctx, name)
	if err == nil {
		d.SourceOverview, err = c.overview(ctx, s, s.Records+1)
	}
	if err != nil {
		return d, err
	}
	settings, err := c.Store.Look(ctx).Settings(name)
	d.Columns, d.Amended = map[string]string{}, []Amendments{}
	maps.Copy(d.Columns, settings.Columns)
	var disputed []Amendments
	err = cmp.Or(err, c.Store.Look(ctx).EachLayered(name, func(state store.State) error {
		e, err := ledger.EntryOf(state)
		switch a := amendmentsOf(e); {
		case e.Stated == nil:
		case a.Disputed && len(disputed) < mostAmended:
			disputed = append(disputed, a)
		case (len(a.Corrections) > 0 || a.Absence != "" || a.HeldClosed) && len(d.Amended) < mostAmended:
			d.Amended = append(d.Amended, a)
		}
		return err
	}))
	d.Amended = slices.Insert(d.Amended, 0, disputed...)
	return d, err
}

// SetColumns replaces what is remembered of where a source's columns go. It takes effect with the next file.
func (c *Catalog) SetColumns(ctx context.Context, w Writer, source string, columns map[string]string) error {
	if err := (&ingest.Options{Columns: columns}).Check(); err != nil {
		return &query.RequestError{Parameter: "columns", Problem: "is wrong: " + err.Error()}
	}
	if err := cmp.Or(w.mayChange(source), c.hasSource(ctx, source)); err != nil {
		return err
	}
	_, err := c.amend(ctx, w, "columns", source, Agreed, func(b *ledger.Book, _ *Outcome) error {
		return b.Configure(source, func(s *store.Settings) { s.Columns = columns })
	})
	return err
}

// LoadDetails is a load with what it changed.
type LoadDetails struct {
	store.Load
	ledger.Preview
}

// Load returns one by its number.
func (c *Catalog) Load(ctx context.Context, number int64) (d LoadDetails, err error) {
	l, err := c.Store.Look(ctx).Load(number)
	if l == nil {
		return d, cmp.Or(err, ledger.ErrNoLoad)
	}
	changes, err := ledger.ChangesOf(c.Store.Look(ctx), l)
	if err != nil {
		return d, err
	}
	return LoadDetails{*l, *changes}, nil
}

// History is a record's amendments and changes.
type History struct {
	Amendments
	Steps []ledger.Step `json:"steps"`
	// Stated is what its file says, and Corrected that with the corrections. Both are nil if no file has it now.
	Stated    *catalog.Record `json:"stated,omitzero"`
	Corrected *catalog.Record `json:"-"`
}

// History returns that of an id, also of one that is withdrawn, deleted or erased.
func (c *Catalog) History(ctx context.Context, id string) (h History, err error) {
	e, err := ledger.Read(c.Store.Look(ctx), id)
	if err != nil || e.Source == "" || (e.Stated != nil && e.Stated.Classified()) {
		return h, cmp.Or(err, query.ErrNotFound)
	}
	if h.Amendments, h.Corrected = amendmentsOf(e), e.Corrected(); e.Stated != nil {
		h.Stated = e.Stated.View(catalog.Internal)
	}
	h.Steps, err = ledger.History(c.Store.Look(ctx), id)
	return h, err
}

// Hits returns the ids of all hits of a search, as it is written: no correction or looser match may widen a change.
func Hits(ctx context.Context, request query.Request, each func(context.Context, query.Request, func(*catalog.Record) error) error) (ids []string, err error) {
	request.Audience, request.Verbatim = catalog.Internal, true
	if request.Match != "any" {
		request.Match = "all"
	}
	err = each(ctx, request, func(r *catalog.Record) error {
		ids = append(ids, r.ID)
		return nil
	})
	return ids, err
}

// Narrows reports whether a search says anything about which records it is for.
func Narrows(r query.Request) bool {
	for _, values := range r.Filters {
		if len(values) > 0 {
			return true
		}
	}
	return strings.TrimSpace(r.Text+r.PublishedFrom+r.PublishedTo+r.UpdatedFrom+r.UpdatedTo+r.CoversFrom+r.CoversTo) != ""
}
