package importer

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"searchd/internal/derive"
	"searchd/internal/derive/region"
	"searchd/internal/intake/ledger"
	"searchd/internal/storage/store"
)

// Values of Options.Region that are no region.
const (
	NoRegion    = "none"
	GuessRegion = "auto"
)

// CheckRegion says what is wrong with a value of Options.Region.
func CheckRegion(text string) error {
	_, err := placementFor(text)
	return err
}

// placementFor returns one with no By where the region is to be guessed.
func placementFor(text string) (p store.Placement, err error) {
	switch text {
	case "", GuessRegion:
	case NoRegion:
		p.By = store.ByOperator
	default:
		p.By = store.ByOperator
		p.Region, err = region.Parse(text)
	}
	return p, err
}

// SetRegion gives a source the region that a value of Options.Region stands for.
func SetRegion(tx store.Tx, source, text string) (p store.Placement, err error) {
	if p, err = placementFor(text); err == nil && p.By == "" {
		p.By = store.ByGuess
		p.Region, err = tx.Guess(source)
	}
	if err != nil {
		return p, err
	}
	return p, tx.Place(source, p)
}

// SourceRegion is where a source that was loaded into lies.
type SourceRegion struct {
	Source string `json:"source"`
	// Region is a code of GB/T 2260, and Name its full name. Both are "" if it has none.
	Region string `json:"region"`
	Name   string `json:"name"`
	// Guessed is false if the operator said so.
	Guessed bool `json:"guessed"`
}

// placing is what a run has done to one source.
type placing struct {
	// vote has all the source's records, if it was new. Otherwise it is nil.
	vote    *derive.Vote
	changed int
}

// placeEarly gives each new source of a batch a region before its first record is stored. A later change would
// have them all indexed again, and a guess from the first batch seldom has to be changed.
func (l *Loader) placeEarly(tx store.Tx, files []*fileLoad) error {
	votes := map[string]*derive.Vote{}
	for _, file := range files {
		for _, r := range file.batch {
			if !r.Rejected() && l.placing[r.Record.Source] == nil {
				votes[r.Record.Source] = cmp.Or(votes[r.Record.Source], &derive.Vote{})
				votes[r.Record.Source].Add(r.Record)
			}
		}
	}
	for _, source := range slices.Sorted(maps.Keys(votes)) {
		before, err := tx.Placement(source)
		if err != nil {
			return err
		}
		if l.placing[source] = (&placing{}); before.By == "" {
			l.placing[source].vote = &derive.Vote{}
		}
		p, err := placementFor(l.options.Region)
		if p.By == "" {
			if p = before; before.By == "" {
				p = store.Placement{Region: votes[source].Region(source), By: store.ByEarlyGuess}
			}
		}
		if err = cmp.Or(err, tx.Place(source, p)); err != nil {
			return err
		}
	}
	return nil
}

// countForRegion notes a row once its transaction is committed.
func (l *Loader) countForRegion(r *row) {
	if r.Rejected() || (r.outcome != created && r.outcome != updated) {
		return
	}
	p := l.placing[r.Record.Source]
	if p == nil {
		return
	}
	if p.changed++; r.outcome == updated {
		p.vote = nil // it has the version before
	} else if p.vote != nil {
		p.vote.Add(r.Record)
	}
}

// place settles the regions of the sources that have been loaded into, and adds them to the summary. Its transaction ends the load.
func (l *Loader) place(ctx context.Context) error {
	if l.journal.Number == 0 && len(l.placing) == 0 {
		return nil
	}
	var settled []SourceRegion
	err := l.update(ctx, func(tx store.Tx) error {
		l.journal.Finished, l.journal.Rejected = true, l.summary.Rejected
		for _, source := range slices.Sorted(maps.Keys(l.placing)) {
			p, err := l.settle(tx, source)
			if err != nil {
				return err
			}
			settled = append(settled, SourceRegion{source, p.Region, region.FullName(p.Region), p.By != store.ByOperator})
		}
		return nil
	})
	if err == nil {
		l.summary.Regions = slices.DeleteFunc(l.summary.Regions, func(s SourceRegion) bool { return l.placing[s.Source] != nil })
		l.summary.Regions = append(l.summary.Regions, settled...)
		clear(l.placing)
	}
	return err
}

// settle guesses again only where that may give another answer: reading a large source for each small change would be slow.
func (l *Loader) settle(tx store.Tx, source string) (store.Placement, error) {
	run := l.placing[source]
	p, err := tx.Placement(source)
	switch {
	case err != nil, p.By == store.ByOperator && l.options.Region != GuessRegion:
		return p, err
	case run.vote != nil:
		p = store.Placement{Region: run.vote.Region(source), By: store.ByGuess}
		return p, tx.Place(source, p)
	case p.By == store.ByGuess && l.options.Region != GuessRegion:
		if holds, err := ledger.GuessHolds(tx, source, run.changed); err != nil || holds || run.changed == 0 {
			return p, err
		}
	}
	return SetRegion(tx, source, GuessRegion)
}
