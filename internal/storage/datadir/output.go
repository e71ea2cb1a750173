package datadir

import (
	"archive/zip"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// CheckOutput refuses a path for output that is, or lies in, a part of any data folder, or one of the operator's folders.
func (o Own) CheckOutput(path string) error {
	// A catalog whose store is elsewhere is known only by its setting.
	isData := func(folder string) bool {
		_, err := os.Lstat(filepath.Join(folder, storeFile))
		return err == nil || sameFile(folder, o.Folder)
	}
	for at := resolved(path); filepath.Dir(at) != at; at = filepath.Dir(at) {
		if (isPart(filepath.Base(at)) && isData(filepath.Dir(at))) || sameFile(at, o.Profiles) || sameFile(at, o.Dictionaries) {
			return fmt.Errorf("%s belongs to a catalog's own files; name a place outside", path)
		}
	}
	return nil
}

// isPart reports whether searchd keeps something of a name in a data folder. Some file systems ignore case, and Windows a last dot.
func isPart(name string) bool {
	name = strings.ToLower(strings.TrimRight(name, ". "))
	return slices.Contains([]string{indexFolder, progressFile, openLock, indexLock, serveLock, useLock, ProfilesFolder, DictionariesFolder}, name) ||
		slices.ContainsFunc([]string{storeFile, scratchPrefix, requestPrefix, answerPrefix, asidePrefix}, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
}

// resolved returns an absolute path without links, as far as it exists.
func resolved(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		if working, err := os.Getwd(); err == nil && !filepath.IsAbs(target) {
			return filepath.Join(resolved(working), target)
		}
		return target
	}
	// Not Dir, which would take "link/.." for ".".
	folder, name := filepath.Split(strings.TrimRight(filepath.FromSlash(path), string(filepath.Separator)))
	switch {
	case name == "":
		return path
	case folder == "":
		folder = "."
	}
	if name == "." && folder == "." { // the working folder is gone
		return path
	}
	return filepath.Join(resolved(folder), name)
}

func sameFile(a, b string) bool {
	first, _ := os.Stat(a) // nil is the same as nothing
	second, _ := os.Stat(b)
	return os.SameFile(first, second)
}

// CheckBackupTarget refuses a path where a backup would replace anything but an earlier one, or be lost with the catalog.
func (o Own) CheckBackupTarget(path string) error {
	if Exists(o.Folder) && sameFile(filepath.Dir(resolved(path)), o.Folder) {
		return fmt.Errorf("%s is in the data folder, and would be lost with it; name a place outside", path)
	}
	if err := o.CheckOutput(path); err != nil {
		return err
	}
	if info, _ := os.Stat(path); info == nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return nil
	}
	archive, err := zip.OpenReader(path)
	if err == nil {
		_, err = fs.Stat(archive, manifestFile)
		_ = archive.Close() // it was only read
	}
	if err != nil {
		return fmt.Errorf("%s is there already, and is no backup of searchd; name another file, or remove it", path)
	}
	return nil
}
