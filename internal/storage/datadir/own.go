package datadir

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"searchd/dictionaries"
	"searchd/ingest"
	"searchd/internal/derive"
	"searchd/internal/metadata/profile"
)

// Own says where the operator's profiles and dictionaries are. A folder that is named must
// exist. One that is "" has its usual place in the data folder, and may be absent.
type Own struct{ Folder, Profiles, Dictionaries string }

// Folders returns where they are, by their names in a data folder.
func (o Own) Folders() map[string]string {
	return map[string]string{
		ProfilesFolder:     cmp.Or(o.Profiles, filepath.Join(o.Folder, ProfilesFolder)),
		DictionariesFolder: cmp.Or(o.Dictionaries, filepath.Join(o.Folder, DictionariesFolder)),
	}
}

// ReadDictionaries reads them as they are now.
func (o Own) ReadDictionaries() (*dictionaries.Local, error) {
	if _, err := os.Stat(o.Dictionaries); o.Dictionaries != "" && err != nil {
		return nil, fmt.Errorf("reading the dictionaries: %w", err)
	}
	return derive.LoadLocal(o.Folders()[DictionariesFolder])
}

// ProfileFiles lists the extensions to the standards.
func (o Own) ProfileFiles() ([]string, error) {
	files, err := profile.Files(o.Folders()[ProfilesFolder])
	if o.Profiles == "" && errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return files, err
}

// ReadProfiles returns the standards with their extensions, and makes files be read by them.
func (o Own) ReadProfiles(reading *ingest.Options) (profile.Set, error) {
	files, err := o.ProfileFiles()
	if err == nil {
		reading.Profiles, err = ingest.LoadProfiles(files...)
	}
	if err != nil {
		return nil, err
	}
	return profile.BuiltIn().With(files...)
}
