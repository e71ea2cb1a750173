package harvest

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"searchd/ingest"
	"searchd/internal/storage/store"
)

// Schedule runs the harvests that are due, one after another, until ctx ends. Of several
// servers on one store, the first to come runs each. Current returns the harvester to use.
func Schedule(ctx context.Context, current func() Harvester, reading ingest.Options, logger *slog.Logger) {
	for ticks := time.Tick(2 * time.Second); ; {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
			current().runDue(ctx, reading, logger)
		}
	}
}

func (h Harvester) runDue(ctx context.Context, reading ingest.Options, logger *slog.Logger) {
	all, _ := h.Store.Harvests(ctx) // the server's upkeep reports a store that cannot be read
	due := func(one store.Harvest) bool {
		if one.Every == 0 {
			return false
		}
		now, err := h.Store.Now(ctx)
		return err == nil && !now.Before(one.Due)
	}
	for _, one := range all {
		if !due(one) {
			continue
		}
		switch result, err := h.runIf(ctx, Job{Source: one.Source, Reading: reading}, due); {
		case ctx.Err() != nil, errors.Is(err, ErrBusy), errors.Is(err, store.ErrNoHarvest):
		case err != nil:
			logger.Error("a harvest failed", "source", one.Source, "cause", err)
		case result != nil:
			logger.Info("harvested", "source", one.Source, "created", result.Created, "updated", result.Updated, "deleted", result.Deleted, "rejected", result.Rejected)
		}
	}
}
