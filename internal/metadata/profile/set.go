package profile

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

//go:embed standards/*.toml
var standardFiles embed.FS

// standards is in order of preference, for a record that several read equally well.
var standards = []string{"gbt-21063.3", "jtt-747", "db23", "sds", "gbt-26816"}

// Set is the profiles that are in use: the built-in ones, and then any extensions, each after its base.
type Set []*Profile

// BuiltIn returns the five standards.
var BuiltIn = sync.OnceValue(func() Set {
	var set Set
	for _, name := range standards {
		p, err := readStandard(name)
		if err != nil {
			panic(fmt.Errorf("embedded profile %s: %w", name, err))
		}
		if p.ExtensionClauses == nil {
			p.ExtensionClauses = set[0].ExtensionClauses // a text without such rules follows GB/T 21063.3
		}
		set = append(set, p)
	}
	return slices.Clip(set)
})

// ReadOnly returns the standards that are read, but neither written, checked nor extended.
var ReadOnly = sync.OnceValue(func() Set {
	var set Set
	for _, name := range []string{"iso-19115", "gbt-19710"} {
		p, err := readStandard(name)
		if err != nil {
			panic(fmt.Errorf("embedded profile %s: %w", name, err))
		}
		set = append(set, p)
	}
	return slices.Clip(set)
})

func readStandard(name string) (*Profile, error) {
	text, err := standardFiles.ReadFile("standards/" + name + ".toml")
	if err != nil {
		return nil, err
	}
	p, err := parse(text)
	if err != nil {
		return nil, err
	}
	if p.TablesOf != "" {
		other, err := readStandard(p.TablesOf)
		if err != nil {
			return nil, err
		}
		p.Tables = other.Tables
	}
	for _, e := range p.Elements {
		e.Citation = p.cite(e.Clause)
	}
	return p, p.link()
}

func (p *Profile) cite(clause string) string {
	if clause == "" {
		return p.Title
	}
	return p.Title + ", " + clause
}

// Find returns the profile of a name, or an error that lists the names.
func (s Set) Find(standard string) (*Profile, error) {
	var names []string
	for _, p := range s {
		if strings.EqualFold(p.Standard, standard) {
			return p, nil
		}
		names = append(names, p.Standard)
	}
	return nil, fmt.Errorf("there is no standard %q; use one of %s", standard, strings.Join(names, ", "))
}

// Files lists the profile files in a folder.
func Files(folder string) ([]string, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, fmt.Errorf("reading the profiles: %w", err)
	}
	var files []string
	for _, entry := range entries {
		if name := entry.Name(); strings.EqualFold(filepath.Ext(name), ".toml") && name[0] != '.' {
			files = append(files, filepath.Join(folder, name))
		}
	}
	return files, nil
}

// With returns the set with the extensions in some files, which may extend each
// other. Its error has a line for each fault of each file.
func (s Set) With(files ...string) (Set, error) {
	var waiting []*Profile
	var faults []error
	for _, file := range files {
		if p, err := readExtension(file); err != nil {
			faults = append(faults, inFile(file, err))
		} else {
			waiting = append(waiting, p)
		}
	}
	for len(waiting) > 0 {
		// The first whose base is there; if none's is, the first, which is then refused.
		i := max(0, slices.IndexFunc(waiting, func(p *Profile) bool { _, err := s.Find(p.Base); return err == nil }))
		if p := waiting[i]; s.admit(p, &faults) {
			s = append(slices.Clip(s), p)
		}
		waiting = slices.Delete(waiting, i, i+1)
	}
	return s, errors.Join(faults...)
}

func (s Set) admit(p *Profile, faults *[]error) bool {
	err := s.extend(p)
	if err != nil {
		*faults = append(*faults, inFile(p.File, err))
	}
	return err == nil
}

func readExtension(file string) (*Profile, error) {
	text, err := os.ReadFile(file)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, failure.Err
	}
	p, err := parse(text)
	if err == nil {
		p.File = file
	}
	return p, err
}

func inFile(file string, err error) error {
	return errors.New(file + ": " + strings.ReplaceAll(err.Error(), "\n", "\n"+file+": "))
}
