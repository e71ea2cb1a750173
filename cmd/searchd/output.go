package main

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"unicode"

	"searchd/internal/storage/datadir"
)

// writeFile replaces a file with what write gives, or leaves it as it was. Only
// its owner can read a new file, since it may hold what the public must not see.
func (a *app) writeFile(path string, write func(io.Writer) error) (err error) {
	if err := a.own().CheckOutput(path); err != nil {
		return err
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		device, err := os.OpenFile(path, os.O_WRONLY, 0) // such as a pipe, which cannot be replaced
		if err != nil {
			return err
		}
		return errors.Join(write(device), device.Close())
	}
	scratch, err := datadir.NewScratch(filepath.Dir(path))
	if err != nil {
		return fmt.Errorf("%s cannot be written: %w", path, cmp.Or(errors.Unwrap(err), err))
	}
	defer closeInto(&err, scratch)
	draft, err := os.OpenFile(filepath.Join(scratch.Path, "draft"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	if err = write(draft); err == nil {
		err = draft.Sync()
	}
	if err = errors.Join(err, draft.Close()); err != nil {
		return err
	}
	return os.Rename(draft.Name(), path)
}

// namesFolder reports whether a path that output goes to is a folder, or ends as one does.
func namesFolder(path string) bool {
	info, err := os.Stat(path)
	return path != "" && (os.IsPathSeparator(path[len(path)-1]) || (err == nil && info.IsDir()))
}

// emptyFolder makes a folder for a file each, and refuses one with files, which could be taken for part of the output.
func (a *app) emptyFolder(path string) error {
	if err := a.own().CheckOutput(path); err != nil {
		return err
	}
	if entries, _ := os.ReadDir(path); len(entries) > 0 {
		return fmt.Errorf("the folder %s is not empty; name a new one", path)
	}
	return os.MkdirAll(path, 0o700)
}

// windowsDevice matches the names that are not files on Windows.
var windowsDevice = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d)$`)

// fileNamer turns records' text into names of files that are safe and distinct on any system.
type fileNamer map[string]bool

func (taken fileNamer) name(text, ending string) string {
	const longest = 60 // characters
	runes := []rune(text)
	name := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-' {
			return r
		}
		return '_'
	}, string(runes[:min(len(runes), longest)]))
	if taken[strings.ToLower(name)] || windowsDevice.MatchString(name) {
		name += fmt.Sprintf("~%.8x", sha256.Sum256([]byte(text)))
	}
	taken[strings.ToLower(name)] = true
	return name + ending
}
