package upkeep

import (
	"context"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"unicode/utf8"

	"searchd/internal/storage/datadir"
)

// appending keeps two additions in one process from losing one.
var appending sync.Mutex

// appendSynonyms writes to the first of the operator's lists that is absent or UTF-8, since Excel saves others in GBK.
func (u *Keeper) appendSynonyms(ctx context.Context, line string) (err error) {
	appending.Lock()
	defer appending.Unlock()
	var stored map[string][]byte
	if u.Mirror != nil {
		if stored, err = u.Folder.Store.Files(ctx); err != nil {
			return err
		}
	}
	for _, name := range []string{"synonyms.tsv", "synonyms.txt", "synonyms.csv"} {
		key, path := datadir.DictionariesFolder+"/"+name, filepath.Join(u.Own.Folders()[datadir.DictionariesFolder], name)
		content := stored[key]
		if u.Mirror == nil {
			if content, err = os.ReadFile(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
		if !utf8.Valid(content) {
			continue
		}
		if len(content) > 0 && content[len(content)-1] != '\n' {
			line = "\n" + line
		}
		if u.Mirror == nil {
			return appendLine(path, line)
		}
		maps.DeleteFunc(stored, func(name string, _ []byte) bool { return !strings.HasPrefix(name, datadir.DictionariesFolder+"/") })
		stored[key] = append(content, line+"\n"...)
		return u.Folder.Store.PutFiles(ctx, []string{datadir.DictionariesFolder}, stored)
	}
	return errors.New("no list of synonyms is in UTF-8; save synonyms.tsv so")
}

func appendLine(path, line string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	_, err = file.WriteString(line + "\n")
	return errors.Join(err, file.Sync(), file.Close())
}
