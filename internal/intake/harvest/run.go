package harvest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/go-json-experiment/json"

	"searchd/internal/intake/harvest/internal/fetch"
	"searchd/internal/intake/harvest/internal/origin"
	"searchd/internal/intake/importer"
	"searchd/internal/intake/ledger"
	"searchd/internal/storage/store"
)

// A record's id is its source's name, this, and the id that its origin has for it.
const idSeparator = ':'

// phase is a walk through one of the origin's lists.
type phase string

const (
	idle    phase = ""
	whole   phase = "whole"   // all records
	changes phase = "changes" // those that have changed since the last run
	listing phase = "listing" // all ids, to find what is gone and what changed under an old date
	// again walks the last list once more. Pages shift while they are read, so one walk may miss a record.
	again phase = "again"
)

// progress is stored after each page.
type progress struct {
	// Address is the operator's, and Keyed whether a key was sent. With another of either, nothing else here holds.
	Address  string          `json:"address"`
	Keyed    bool            `json:"keyed"`
	Endpoint origin.Endpoint `json:"endpoint"`
	// Since leads to the changes that have not been fetched, or is "" if all records must be.
	Since string `json:"since"`
	// Load is the source's latest one that has been looked at.
	Load int64 `json:"load"`
	// Pass numbers the walks, and never goes back.
	Pass int64 `json:"pass"`
	Walk walk  `json:"walk"`
}

// walk is how far a phase has come.
type walk struct {
	Phase    phase  `json:"phase"`
	Position string `json:"position"`
	Pages    int    `json:"pages"`
	Total    int    `json:"total"`
	// Since takes the place of the progress's when all has gone well.
	Since string `json:"since"`
	// First is the pass from which a sighting shows that a record is still there, and Held how many the source had then.
	First int64 `json:"first"`
	Held  int   `json:"held"`
	// Behind is true if a listing has had a record that was not fetched in that version.
	Behind bool `json:"behind"`
}

// run is a job under way.
type run struct {
	Harvester
	job     Job
	account store.Harvest
	progress
	reader *origin.Reader
	loader *importer.Loader
	// into is the source that has the records, which is another than the job's after a merge.
	into    string
	result  Result
	entries int
}

// connect finds out how to read the origin, unless an earlier run has.
func (r *run) connect(ctx context.Context) error {
	reading := r.job.Reading
	reading.Source, r.Kind = r.job.Source, "harvest"
	r.loader = importer.New(r.Store, importer.Options{Reading: reading, Region: r.job.Region, Mirror: true, Actor: r.Actor, OnFinding: r.job.OnFinding})
	r.result.Summary = r.loader.Summary()

	a := &r.account
	address, err := fetch.Parse(a.URL)
	key, keyErr := keyOf(r.job.Key, a.KeyFile)
	if a.Progress != "" {
		err = cmp.Or(err, json.Unmarshal([]byte(a.Progress), &r.progress))
	}
	if err = cmp.Or(err, keyErr); err != nil {
		return err
	}
	r.reader = &origin.Reader{Endpoint: r.Endpoint, Reading: reading, Client: fetch.New(address, fetch.Options{
		Key: key, Timeout: time.Duration(a.Timeout) * time.Second, MaxBytes: a.MaxAnswer, Pause: cmp.Or(r.Pause, time.Second),
	})}
	if r.job.Full || r.Address != a.URL || r.Keyed != (key != "") || r.Endpoint.Protocol != a.Protocol || r.Endpoint.Format != a.Format {
		if err := r.reader.Find(ctx, address, a.Protocol, a.Format); err != nil {
			return err
		}
		r.progress = progress{Address: a.URL, Keyed: key != "", Endpoint: r.reader.Endpoint, Pass: r.Pass}
	}
	a.Protocol, a.Format = r.Endpoint.Protocol, r.Endpoint.Format
	if err := r.noticeOtherLoads(ctx); err != nil {
		return err
	}
	r.encodeProgress()
	return r.Store.AddHarvest(ctx, r.account)
}

// noticeOtherLoads starts from the beginning if the source is no longer as the harvests left it.
func (r *run) noticeOtherLoads(ctx context.Context) (err error) {
	const most = 1000
	look := r.Store.Look(ctx)
	if r.into, _, err = ledger.Resolve(look, r.job.Source); err != nil {
		return err
	}
	loads, err := look.Loads(r.into, 0, most)
	for i, load := range loads {
		if load.Number > r.Load && (i == most-1 || load.Kind == "undo" || (load.Kind != "harvest" && load.Deleted > 0)) {
			r.Since, r.Walk = "", walk{}
		}
	}
	if len(loads) > 0 {
		r.Load = loads[0].Number
	}
	return err
}

func (r *run) encodeProgress() {
	text, _ := json.Marshal(r.progress) // it has only what JSON and XML have held
	r.account.Progress = string(text)
}

func (r *run) save(ctx context.Context, sighted map[string]store.Sighting) error {
	r.encodeProgress()
	return r.Store.SaveHarvest(ctx, r.account, sighted)
}

// harvest ends what an earlier run began, and then asks what has changed since.
func (r *run) harvest(ctx context.Context) error {
	if r.result.Resumed = r.Walk.Phase != idle; r.result.Resumed {
		if err := r.walkAll(ctx); err != nil {
			return err
		}
	}
	first := changes
	if r.Since == "" || r.Endpoint.Protocol == origin.DCAT {
		first = whole
	}
	if err := r.begin(ctx, first); err != nil {
		return err
	}
	return r.walkAll(ctx)
}

func (r *run) begin(ctx context.Context, p phase) (err error) {
	r.Pass++
	if p == again {
		r.Walk.Phase, r.Walk.Position = p, ""
		return nil
	}
	r.Walk = walk{Phase: p, First: r.Pass}
	if p != changes && p != idle {
		r.Walk.Held, err = r.Store.CountUnsighted(ctx, r.unsighted())
	}
	return err
}

// walkAll goes from phase to phase until none is left.
func (r *run) walkAll(ctx context.Context) error {
	const mostRestarts = 3
	for restarts := 0; r.Walk.Phase != idle; {
		next, err := r.walkOne(ctx)
		failure, failed := errors.AsType[*fetch.Error](err)
		// A position that was stored long ago may be refused in any way.
		stale := failed && failure.Status >= 400 && !failure.Passing && r.result.Resumed && r.entries == 0 && restarts == 0
		if (errors.Is(err, origin.ErrExpired) || stale) && restarts < mostRestarts {
			if restarts, next, err = restarts+1, r.Walk.Phase, nil; r.Endpoint.Protocol == origin.Searchd && !stale {
				r.Since, next = "", whole // it has been restored, or shows another view
			}
		}
		if err == nil {
			err = r.begin(ctx, next)
		} else if ctx.Err() == nil && (!failed || !failure.Passing) {
			r.Walk = walk{} // going on from here would meet the same fault
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// walkOne reads a phase's list to its end, and returns the next phase.
func (r *run) walkOne(ctx context.Context) (phase, error) {
	w := &r.Walk
	switch unchanged, err := r.readPages(ctx); {
	case err != nil || unchanged:
		return idle, err
	case w.Phase == changes:
		if r.Since = cmp.Or(w.Since, r.Since); r.Endpoint.Tombstones {
			return idle, nil
		}
		return listing, nil
	case w.Phase == listing && w.Behind:
		return whole, nil
	case w.Phase == listing:
		w.Since = r.Since
	}
	return r.takeStock(ctx)
}

func (r *run) unsighted() store.Unsighted {
	return store.Unsighted{Source: r.into, After: r.job.Source + string(idSeparator), Before: r.job.Source + string(idSeparator+1), Pass: r.Walk.First}
}

// takeStock deletes the records that a list of all has not had, if the list can be believed.
func (r *run) takeStock(ctx context.Context) (phase, error) {
	w := r.Walk
	sighted, err := r.Store.Sighted(ctx, r.job.Source, w.First)
	absent, failure := r.Store.CountUnsighted(ctx, r.unsighted())
	if err = cmp.Or(err, failure); err != nil {
		return idle, err
	}
	short := sighted < w.Total
	if (absent > 0 || short) && w.Phase != again && w.Pages > 1 && r.Endpoint.Protocol != origin.Searchd {
		return again, nil
	}
	doubtful := short || (absent > 0 && 2*absent >= w.Held)
	if doubtful && (r.job.Confirm == nil || !r.job.Confirm(absent, w.Held)) {
		if r.result.NotDeleted = absent; w.Phase != listing {
			r.Since = "" // so the next run looks at all again
		}
		if short {
			return idle, fmt.Errorf("the list ends after %d of its %d records, so nothing it lacks was deleted; if it is complete, run again with --yes", sighted, w.Total)
		}
		return idle, fmt.Errorf("the list lacks %d of the %d records that were harvested, so none of those was deleted; if they are to go, run again with --yes", absent, w.Held)
	}
	for u := r.unsighted(); absent > 0; {
		ids, err := r.Store.ListUnsighted(ctx, u, batchItems)
		if err == nil {
			err = r.loader.Follow(ctx, r.reader.Name(), nil, ids)
		}
		if err != nil {
			return idle, err
		}
		if len(ids) < batchItems {
			break
		}
		u.After = ids[len(ids)-1]
	}
	r.Since = w.Since
	return idle, r.Store.ForgetSightings(ctx, r.job.Source, w.First)
}

// keyless is an error whose text has been cleared of the key.
type keyless struct {
	error
	text string
}

func (e keyless) Error() string { return e.text }
func (e keyless) Unwrap() error { return e.error }

func (r *run) withoutKey(err error) error {
	if err == nil || r.reader == nil {
		return err
	}
	return keyless{err, r.reader.Client.WithoutKey(err.Error())}
}

// end notes how the run went, and when the next is due. One that was interrupted stays due.
func (r *run) end(ctx context.Context, failure error) (*Result, error) {
	const soonest = 15 * time.Minute // after a failure
	a, s := &r.account, r.result.Summary
	r.result.Protocol, r.result.Format = a.Protocol, a.Format
	if ctx.Err() != nil {
		return &r.result, ctx.Err()
	}
	err := r.loader.EndFollowing(ctx)
	now, clockErr := r.Store.Now(ctx)
	if failure = cmp.Or(failure, err, clockErr); clockErr != nil {
		return &r.result, failure
	}
	wait := time.Duration(a.Every) * time.Second
	if a.Last = (store.HarvestResult{At: now, Created: s.Created, Updated: s.Updated, Deleted: s.Deleted, Rejected: s.Rejected}); failure == nil {
		a.Succeeded = now
	} else {
		a.Last.Failure, wait = fmt.Sprintf("%.1000s", strings.ToValidUTF8(failure.Error(), "?")), min(wait, soonest)
	}
	if asked, ok := errors.AsType[*fetch.Error](failure); ok {
		wait = max(wait, asked.RetryAfter)
	}
	a.Due = now.Add(wait)
	return &r.result, cmp.Or(failure, r.save(ctx, nil))
}
