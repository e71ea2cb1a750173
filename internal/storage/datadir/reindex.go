package datadir

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"searchd/index"
)

// A command asks the server for a rebuild with a file of its own, which the server renames when it has answered.
const (
	requestPrefix = "reindex.asked-"
	answerPrefix  = "reindex.answered-"
)

func (f local) reindex(ctx context.Context, _ bool) error {
	request, err := os.CreateTemp(f.path, requestPrefix)
	if err != nil {
		return err
	}
	answer := answerTo(request.Name())
	defer func() { _, _ = os.Remove(request.Name()), os.Remove(answer) }() // at most one is there
	for err = request.Close(); err == nil; err = pause(ctx) {
		switch failure, err := os.ReadFile(answer); {
		case err == nil && len(failure) > 0:
			return errors.New("the server could not rebuild the index: " + string(failure))
		case !errors.Is(err, fs.ErrNotExist):
			return err
		}
		i, err := f.TryIndex(ctx)
		if err != nil {
			return err
		}
		if i != nil && i.fresh.Load() { // it was unusable, and has just been emptied
			return errors.Join(cmp.Or(i.CatchUp(ctx, nil), i.Saved()), i.Close())
		}
		if i != nil {
			return errors.Join(i.Rebuild(ctx, f.analyzer, func(index.Engine) {}), i.Close())
		}
	}
	return err
}

func answerTo(request string) string {
	return filepath.Join(filepath.Dir(request), answerPrefix+strings.TrimPrefix(filepath.Base(request), requestPrefix))
}

func (f local) answerReindex(ctx context.Context, rebuild func() error) {
	entries, _ := os.ReadDir(f.path) // a failure shows elsewhere
	var failure []byte
	rebuilt := false
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), requestPrefix) {
			continue
		}
		if !rebuilt {
			if err := rebuild(); err != nil {
				failure = []byte(err.Error())
			}
		}
		if rebuilt = true; ctx.Err() != nil {
			return // the command takes over
		}
		request := filepath.Join(f.path, entry.Name())
		if file, err := os.OpenFile(request, os.O_WRONLY, 0); err == nil { // else the command has given up
			if _, err := file.Write(failure); err != nil {
				_ = file.Truncate(1) // on a full disk this still says that it failed
			}
			_, _ = file.Close(), os.Rename(request, answerTo(request))
		}
	}
}
