package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"searchd/index"
	"searchd/internal/storage/datadir"
	"searchd/internal/storage/store"
)

// backEnds are the settings that put the store or the index outside the data folder.
type backEnds struct {
	store, nodes, authorities, replicas string
	cluster                             index.OpenSearchOptions
	// mirror is nil unless the operator's files come from the store.
	mirror *datadir.Mirror
}

func (a *app) backEndFlags(flags *pflag.FlagSet) {
	flags.StringVar(&a.store, "store", "", "keep the records in PostgreSQL, at a `URL` like postgres://user:password@host/database")
	flags.StringVar(&a.nodes, "index", "", "keep the index in OpenSearch, at `URLs` like https://user:password@host:9200/name, with commas between")
	flags.StringVar(&a.authorities, "index-ca", "", "a PEM `file` of the certificates that the cluster's are trusted by")
	flags.IntVar(&a.cluster.Shards, "index-shards", 0, "the `number` of shards in a new index there (default: as before, at first 1)")
	flags.StringVar(&a.replicas, "index-replicas", "", "the `number` of replicas of each shard (default: as before, at first 1)")
	markSettings(flags, "store", "index", "index-ca", "index-shards", "index-replicas")
}

func (a *app) settleBackEnds(command *cobra.Command) (err error) {
	if demo, _ := command.Flags().GetBool("demo"); demo { // which touches no real catalog
		a.backEnds = backEnds{}
	}
	if a.store != "" {
		if err := store.CheckAddress(a.store); err != nil {
			return fmt.Errorf("--store: %w", err)
		}
		if a.dictionaryFolder+a.profileFolder != "" && command.Name() != "move" {
			return errors.New("with --store, all processes take their dictionaries and profiles from it; put them there with 'searchd files put'")
		}
	}
	if a.nodes == "" {
		return nil
	}
	a.cluster.URLs = strings.Split(a.nodes, ",") // a flag that is a list would repeat a password in its errors
	if a.replicas != "" {
		a.cluster.Replicas = new(0)
		if *a.cluster.Replicas, err = strconv.Atoi(a.replicas); err != nil {
			return fmt.Errorf("--index-replicas is %q, which is not a number", a.replicas)
		}
	}
	if a.authorities != "" {
		if a.cluster.RootCAs, err = os.ReadFile(a.authorities); err != nil {
			return fmt.Errorf("--index-ca: %w", err)
		}
	}
	if _, err := a.cluster.Name(); err != nil {
		return fmt.Errorf("--index: %w", err)
	}
	return nil
}

// mirrorFiles makes a command take the operator's files from a shared store, if it has any use for them.
// The catalog that serve and search open does so by itself.
func (a *app) mirrorFiles(command *cobra.Command) (err error) {
	without := []string{"serve", "search", "move", "restore", "version", "help", "completion", cobra.ShellCompRequestCmd}
	for c := command; c != nil; c = c.Parent() {
		if a.store == "" || slices.Contains(without, c.Name()) {
			return nil
		}
	}
	if a.mirror, err = datadir.OpenMirror(command.Context(), a.store); err == nil {
		folders := datadir.OwnFolders(a.mirror.Path)
		a.dictionaryFolder, a.profileFolder = folders[datadir.DictionariesFolder], folders[datadir.ProfilesFolder]
	}
	return err
}

func (a *app) hasCatalog() bool { return a.store != "" || datadir.Exists(a.data) }

func (a *app) location() datadir.Location {
	return datadir.Location{Folder: a.data, Store: a.store, Cluster: a.cluster}
}

func (a *app) own() datadir.Own {
	return datadir.Own{Folder: a.data, Profiles: a.profileFolder, Dictionaries: a.dictionaryFolder}
}
