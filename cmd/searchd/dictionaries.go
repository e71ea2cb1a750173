package main

import (
	"fmt"
	"os"
	"path/filepath"

	"searchd/dictionaries"
	"searchd/internal/storage/datadir"
)

func (a *app) localDictionaries() (*dictionaries.Local, error) {
	if a.dictionaryFolder == "" {
		return dictionaries.LoadLocal(filepath.Join(a.data, datadir.DictionariesFolder))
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
