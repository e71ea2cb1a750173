package searchd

import (
	"cmp"
	"context"
	"sync"

	"searchd/internal/backoffice"
	"searchd/internal/intake/harvest"
	"searchd/internal/intake/importer"
	"searchd/internal/storage/store"
)

// HarvestOptions say which catalog to harvest into which Source, and how. The first run of a source needs a URL,
// and later ones remember it with the Protocol, Format, KeyFile, Every, Timeout and MaxAnswer.
type HarvestOptions = harvest.Job

// HarvestResult is the Summary of a harvest, with the Protocol that it used.
type HarvestResult = harvest.Result

// Harvest makes a source equal to another catalog, and returns once that is searchable. It goes on where an
// earlier call stopped, and asks only for changes where it can. A result that comes with an error counts what was stored.
func (c *Catalog) Harvest(ctx context.Context, options HarvestOptions) (result *HarvestResult, err error) {
	by, err := c.profiles()
	if err != nil {
		return nil, err
	}
	reading := &options.Reading
	reading.Profiles, reading.Language = cmp.Or(reading.Profiles, by.reading.Profiles), cmp.Or(reading.Language, by.reading.Language)
	var failure error // after which what was stored must still become searchable
	err = c.using(func() error {
		_, err := c.store(ctx, func() (*Summary, error) {
			failure = c.folder.Store.Audited(ctx, store.AuditEntry{Action: "harvest", Subject: options.Source}, func() (_ string, err error) {
				harvester := harvest.Harvester{Store: c.folder.Store, Actor: importer.Actor{Local: c.local()}}
				if result, err = harvester.Run(ctx, options); result == nil {
					return "", err
				}
				return result.Outcome(), err
			})
			if result == nil {
				return nil, failure
			}
			return result.Summary, nil
		})
		return err
	})
	return result, cmp.Or(failure, err)
}

// startHarvests runs the harvests that have a schedule, until stop has returned.
func (c *Catalog) startHarvests(ctx context.Context, office *backoffice.Catalog) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	running.Go(func() {
		harvest.Schedule(ctx, func() harvest.Harvester {
			return harvest.Harvester{Store: office.Store, Actor: importer.Actor{Local: office.Local()}}
		}, office.Reading, c.options.Logger)
	})
	return func() {
		cancel()
		running.Wait()
	}
}
