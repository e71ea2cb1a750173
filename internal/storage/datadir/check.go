package datadir

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"searchd/catalog"
	"searchd/index"
	"searchd/internal/storage/store"
)

// Report is the result of Check.
type Report struct {
	OK      bool `json:"ok"`
	Records int  `json:"records"`
	// IndexRebuilt is true if the index was missing, damaged or stale, and had to be made anew for the comparison.
	IndexRebuilt bool     `json:"index_rebuilt"`
	StoreFaults  []string `json:"store_faults"`
	// IndexFaults has the first hundred differences.
	IndexFaults []string `json:"index_faults"`
	// ErasuresPending counts the erased records whose text may still be in a file. ErasureFault says why, if that is not just the cluster's pace.
	ErasuresPending int    `json:"erasures_pending"`
	ErasureFault    string `json:"erasure_fault,omitempty"`
}

// Check reads the whole store, and compares the version of each record with the one that each audience finds in the index.
func (f *Folder) Check(ctx context.Context, progress Progress) (report *Report, err error) {
	report = &Report{StoreFaults: []string{}, IndexFaults: []string{}}
	indexed, applied, indexErr := f.indexContents(ctx, progress, report)
	differs := func(format string, args ...any) {
		if len(report.IndexFaults) < 100 {
			report.IndexFaults = append(report.IndexFaults, fmt.Sprintf(format, args...))
		}
	}
	names := [...]string{catalog.Public: "public", catalog.Internal: "internal"}
	faults, err := f.Store.Verify(ctx, func(c store.Change) {
		if c.Record != nil {
			report.Records++
		}
		for audience, sequences := range indexed {
			want := int64(0)
			if c.Record != nil && c.Record.View(catalog.Audience(audience)) != nil {
				want = c.Seq
			}
			if got := sequences[c.ID]; got != want && c.Seq <= applied { // a later change was made while this ran
				differs("%q in the %s view: the store has version %d and the index %d (0 is none)", c.ID, names[audience], want, got)
			}
			delete(sequences, c.ID)
		}
	})
	// An index cannot be built from a damaged store, and the store's faults then say more.
	if report.StoreFaults = append(report.StoreFaults, faults...); len(faults) > 0 {
		return report, nil
	}
	for audience, sequences := range indexed {
		for _, id := range slices.Sorted(maps.Keys(sequences)) {
			differs("%q is in the index's %s view, and not in the store", id, names[audience])
		}
	}
	report.OK = len(report.IndexFaults) == 0 && report.ErasureFault == ""
	return report, errors.Join(err, indexErr)
}

func (f *Folder) indexContents(ctx context.Context, progress Progress, report *Report) (byAudience []map[string]int64, applied int64, err error) {
	i, err := f.AnyIndex(ctx)
	if err != nil {
		return nil, 0, err
	}
	defer func() { err = errors.Join(err, i.Close()) }()
	if err := i.CatchUp(ctx, progress); err != nil {
		return nil, 0, err
	}
	if err := i.checkErasures(ctx, report); err != nil {
		return nil, 0, err
	}
	applied = i.applied.Load()
	report.IndexRebuilt = i.fresh.Load() && applied > 0
	for _, audience := range []catalog.Audience{catalog.Public, catalog.Internal} {
		sequences, err := i.Contents(ctx, audience)
		if err != nil {
			return nil, 0, err
		}
		byAudience = append(byAudience, sequences)
	}
	return byAudience, applied, nil
}

// checkErasures finishes them, or gives the process that keeps the index a moment to, and reports what is left.
func (i *Index) checkErasures(ctx context.Context, report *Report) error {
	why := errors.New("the searchd that keeps the index has not finished them; see its log")
	if i.Private() {
		i.folder.AwaitErased(ctx, 0)
	} else {
		why = i.settle(ctx)
	}
	debt, err := i.folder.Store.Debt(ctx)
	if report.ErasuresPending = debt.Count; debt.Count > 0 && why != nil && !errors.Is(why, index.ErrErasing) {
		report.ErasureFault = why.Error()
	}
	return err
}
