package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"time"

	"searchd/analyzer"
	"searchd/dictionaries"
	"searchd/index"
	"searchd/internal/datadir"
	"searchd/query"
)

func (a *app) localDictionaries() (*dictionaries.Local, error) {
	if a.dictionaryFolder == "" {
		return dictionaries.LoadLocal(filepath.Join(a.data, "dictionaries"))
	}
	if _, err := os.Stat(a.dictionaryFolder); err != nil {
		return nil, fmt.Errorf("reading the dictionaries: %w", err)
	}
	return dictionaries.LoadLocal(a.dictionaryFolder)
}

func (a *app) useLocalDictionaries() error {
	local, err := a.localDictionaries()
	if err == nil {
		a.analyzer = a.analyzer.With(local)
	}
	return err
}

// watchDictionaries applies changes to the operator's dictionaries until ctx ends.
// A file with a fault is logged, and the dictionaries before it stay in use.
func (a *app) watchDictionaries(ctx context.Context, folder *datadir.Folder, live *datadir.Index, service *query.Service) {
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	inUse, tried, complaint := a.analyzer, a.analyzer.Local(), ""
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		local, err := a.localDictionaries()
		if err == nil && !reflect.DeepEqual(local, tried) {
			next := inUse.With(local)
			if tried, err = local, a.moveTo(ctx, inUse, next, folder, live, service); err == nil {
				inUse = next
			}
		}
		if err == nil {
			complaint = ""
		} else if err.Error() != complaint && ctx.Err() == nil {
			complaint = err.Error()
			a.logger.Error("the changed dictionaries are not in use", "cause", err)
		}
	}
}

func (a *app) moveTo(ctx context.Context, old, next *analyzer.Analyzer, folder *datadir.Folder, live *datadir.Index, service *query.Service) error {
	if next.Fingerprint() == old.Fingerprint() {
		service.Use(live.Engine, next)
		a.logger.Info("the synonyms were reloaded")
		return nil
	}
	a.logger.Info("the dictionaries have changed, and the index is being rebuilt")
	err := live.Rebuild(ctx, next, func(engine index.Engine) {
		_ = warm(ctx, query.New(engine, folder.Store, next)) // a failure shows in the next search
		service.Use(engine, next)
	})
	if err == nil {
		a.logger.Info("the rebuilt index is in use")
	}
	return err
}

// warm loads the dictionary and builds the columns, so that no visitor waits for that.
func warm(ctx context.Context, service *query.Service) error {
	_, err := service.Search(ctx, query.Request{Text: "信息资源 xinxi", Verbatim: true})
	return err
}
