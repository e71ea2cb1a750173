package ingest

import (
	"slices"

	"searchd/internal/metadata/profile"
)

// Options say how Read is to take a file.
type Options struct {
	// File is the name to use in findings.
	File string
	// Source becomes each record's Source. By default it is the file's name without
	// endings, and a record from searchd's own export keeps the source that it has.
	Source string
	// Standard names the profile that reads XML. By default it is detected for each record.
	Standard string
	// Profiles is nil for the built-in standards alone.
	Profiles *Profiles
	// Columns maps the names of columns to fields, over what is built in. A field is a path
	// in the record's JSON such as "providers.name", or "topics", "categories:SCHEME" or "extensions".
	// The name "#1" or "#A" stands for the first column, which is how a table without a header is read.
	Columns map[string]string
	// Sheets says what sheets are, over what is recognised: "list", "form", "items", "dictionary", "tally" or
	// "nothing". A key is a sheet's name, the name of a CSV file, or "*" for all others.
	Sheets map[string]string
	// Found is true for a file that was met in a folder. If it is a Word file and no catalog, that is no error.
	Found bool
	// OnTable, if set, is told how the columns of each file or sheet were read, once it has been.
	OnTable func(Table)
	// Strict makes an error of every warning about a record.
	Strict bool
	// Validate also reports what makes no difference to reading, such as the
	// order and spelling of elements, and elements that the standard does not have.
	Validate bool
	// Language is that of findings: "en", the default, or "zh".
	Language string
}

// Check says what is wrong with the options, as Read would.
func (o *Options) Check() error {
	_, err := newInput(*o)
	return err
}

// Profiles are the built-in standards, and extensions of them.
type Profiles struct{ set profile.Set }

// LoadProfiles reads the files of extensions. The error has a line for each
// rule of its base standard that one of them breaks.
func LoadProfiles(files ...string) (*Profiles, error) {
	set, err := profile.BuiltIn().With(files...)
	if err != nil {
		return nil, err
	}
	return &Profiles{set}, nil
}

// candidates returns the profiles that a record may be of.
func (o *Options) candidates() (profile.Set, error) {
	set := profile.BuiltIn()
	if o.Profiles != nil && o.Profiles.set != nil {
		set = o.Profiles.set
	}
	if set = slices.Concat(set, profile.ReadOnly()); o.Standard == "" {
		return set, nil
	}
	p, err := set.Find(o.Standard)
	return profile.Set{p}, err
}
