package harvest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"searchd/ingest"
	"searchd/internal/intake/harvest/internal/fetch"
	"searchd/internal/intake/harvest/internal/origin"
	"searchd/internal/intake/importer"
	"searchd/internal/storage/store"
)

// Job is one run of a harvest. What it leaves unset of the fields up to MaxAnswer is as the source's last run had it.
type Job struct {
	// Source names the source that is filled, and starts the id of each of its records.
	Source string
	// URL is the other catalog's. Another one than before sets the other fields back to their defaults.
	URL string
	// Protocol is "searchd", "oai-pmh", "ckan" or "dcat", and Format a metadataPrefix of OAI-PMH. By default they are found out.
	Protocol, Format string
	// KeyFile names a file that holds a key for the other catalog. Only its name is stored.
	KeyFile string
	// Every is the time between the runs that a server makes by itself. A negative one ends those.
	Every time.Duration
	// Timeout and MaxAnswer limit each answer, by default to two minutes and 128 MiB.
	Timeout   time.Duration
	MaxAnswer int64

	// Key is used in place of KeyFile's, for this run alone.
	Key string
	// Full reads all records again, and not only the changes.
	Full bool
	// Confirm is asked before records are deleted because a list lacks them that is cut short, or lacks half of them all. Nil means no.
	Confirm func(absent, all int) bool
	// Reading and Region are as for any load.
	Reading ingest.Options
	Region  string
	// OnFinding, if set, is told of every finding, and OnProgress of the number of entries that lists have had so far.
	OnFinding  func(ingest.Finding)
	OnProgress func(entries int)
}

// Result accounts for a run.
type Result struct {
	*importer.Summary
	Protocol string `json:"protocol"`
	Format   string `json:"format,omitempty"`
	// Resumed is true if it went on where an earlier run had stopped.
	Resumed bool `json:"resumed"`
	// Returned counts the records that were passed over since they had come from this catalog.
	Returned int `json:"returned"`
}

// ErrBusy is for a source that another process is harvesting.
var ErrBusy = errors.New("another process is harvesting that source; try again when it has ended")

// Check says what is wrong with a job, as far as that does not depend on earlier ones.
func (j Job) Check() error {
	switch {
	case j.Source == "" || !utf8.ValidString(j.Source) || strings.ContainsFunc(j.Source, func(r rune) bool { return r == idSeparator || unicode.IsControl(r) }):
		return errors.New("--source must name the source, without a colon")
	case j.Protocol != "" && !slices.Contains(origin.Protocols(), j.Protocol):
		return fmt.Errorf("--protocol is %q; it must be one of %s", j.Protocol, strings.Join(origin.Protocols(), ", "))
	case j.Format != "" && j.Protocol != "" && j.Protocol != origin.OAI:
		return errors.New("--format is only for OAI-PMH")
	case j.Timeout < 0 || j.MaxAnswer < 0:
		return errors.New("a limit cannot be negative")
	case j.URL != "":
		if _, err := fetch.Parse(j.URL); err != nil {
			return err
		}
	}
	return cmp.Or(j.Reading.Check(), importer.CheckRegion(j.Region))
}

// Harvester runs jobs on one store.
type Harvester struct {
	Store *store.Store
	importer.Actor
	// Pause comes before a request's second try, and doubles for each further one. Zero means a second.
	Pause time.Duration
}

// Run harvests, and notes the result for staff. A result that comes with an error counts what was stored. It is nil if nothing was begun.
func (h Harvester) Run(ctx context.Context, job Job) (*Result, error) {
	return h.runIf(ctx, job, func(store.Harvest) bool { return true })
}

// runIf asks wanted once no other process can start.
func (h Harvester) runIf(ctx context.Context, job Job, wanted func(store.Harvest) bool) (result *Result, err error) {
	if err := job.Check(); err != nil {
		return nil, err
	}
	ran, err := h.Store.TryLocked(ctx, "harvest "+job.Source, func(ctx context.Context) error {
		before, err := h.Store.Harvest(ctx, job.Source)
		if errors.Is(err, store.ErrNoHarvest) && job.URL != "" {
			err = nil
		}
		if err == nil && wanted(before) {
			result, err = h.locked(ctx, job, before)
		}
		return err
	})
	if !ran && err == nil {
		err = ErrBusy
	}
	return result, err
}

func (h Harvester) locked(ctx context.Context, job Job, before store.Harvest) (*Result, error) {
	r := &run{Harvester: h, job: job}
	var err error
	if r.account, err = job.over(before); err != nil {
		return nil, err
	}
	err = r.connect(ctx)
	if r.reader != nil {
		defer r.reader.Client.Close()
	}
	// An address that does not work must not take the place of one that did.
	if err != nil && r.account.URL != before.URL {
		return nil, r.withoutKey(err)
	}
	if err == nil {
		err = r.harvest(ctx)
	} else if ctx.Err() == nil {
		r.account = before
	}
	return r.end(ctx, r.withoutKey(err))
}

// over returns a source's harvest with the job's settings.
func (j Job) over(h store.Harvest) (_ store.Harvest, err error) {
	const usualTimeout, usualAnswer = 120, 128 << 20
	seconds := func(d time.Duration) int64 { return int64((max(d, 0) + time.Second - 1) / time.Second) }
	if j.URL != "" && j.URL != h.URL {
		h = store.Harvest{Source: j.Source, URL: j.URL, Progress: h.Progress}
	}
	if j.Format != "" {
		j.Protocol = origin.OAI
	}
	if j.Protocol != "" && j.Protocol != h.Protocol {
		h.Protocol, h.Format = j.Protocol, ""
	}
	if j.Every != 0 {
		h.Every = seconds(j.Every)
	}
	if j.KeyFile != "" {
		h.KeyFile, err = filepath.Abs(j.KeyFile) // a server has another working folder
	}
	h.Format, h.Timeout, h.MaxAnswer = cmp.Or(j.Format, h.Format), cmp.Or(seconds(j.Timeout), h.Timeout, usualTimeout), cmp.Or(j.MaxAnswer, h.MaxAnswer, usualAnswer)
	return h, err
}

func keyOf(given, file string) (string, error) {
	if given == "" && file != "" {
		text, err := os.ReadFile(file)
		if err != nil {
			return "", fmt.Errorf("the key's file: %w", err)
		}
		if given = strings.TrimSpace(strings.TrimPrefix(string(text), "\ufeff")); given == "" {
			return "", fmt.Errorf("%s is empty; it must hold the key", file)
		}
	}
	if strings.ContainsFunc(given, unicode.IsControl) {
		return "", errors.New("the key must be one line")
	}
	return given, nil
}
