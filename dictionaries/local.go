package dictionaries

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/simplifiedchinese"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Local is what an operator's folder adds to the embedded lists. A nil Local adds
// nothing. It is not changed once loaded.
type Local struct {
	providers   map[string]string // by the Key of an alias
	crosswalk   crosswalk
	synonyms    synonymTable
	thesaurus   thesaurus
	words       []string
	subjects    []line
	fingerprint string
}

// line is one of an operator's file.
type line struct {
	where  string
	fields []string
}

// LoadLocal reads providers.tsv, crosswalk.tsv, subjects.tsv, words.tsv, synonyms.tsv and thesaurus.tsv from
// a folder, where any may be absent. Each may also end in .txt or .csv.
func LoadLocal(folder string) (*Local, error) {
	l, sum := &Local{providers: map[string]string{}, crosswalk: crosswalk{}, synonyms: synonymTable{}, thesaurus: thesaurus{}}, sha256.New()
	var where string
	addSubjects := func(fields []string) error {
		l.subjects = append(l.subjects, line{where, fields})
		return nil
	}
	for _, list := range []struct {
		name    string
		add     func(fields []string) error
		indexed bool
	}{
		{"providers", l.addProvider, true}, {"crosswalk", l.addClass, true}, {"subjects", addSubjects, true},
		{"words", l.addWords, true}, {"synonyms", l.addSynonyms, false}, {"thesaurus", l.addMeanings, false},
	} {
		for _, ending := range []string{".tsv", ".txt", ".csv"} {
			path := filepath.Join(folder, list.name+ending)
			text, err := readText(path)
			if err != nil {
				return nil, err
			}
			for i, line := range strings.Split(text, "\n") {
				fields := splitFields(line)
				if len(fields) == 0 {
					continue
				}
				where = fmt.Sprintf("%s:%d", path, i+1)
				if err := list.add(fields); err != nil {
					return nil, fmt.Errorf("%s: %w", where, err)
				}
				if list.indexed {
					_, _ = fmt.Fprintf(sum, "%s%q", list.name, fields) // a hash cannot fail
					l.fingerprint = fmt.Sprintf("%.8x", sum.Sum(nil))
				}
			}
		}
	}
	return l, nil
}

// readText reads a file as Notepad or Excel saved it. One that is absent is empty.
func readText(path string) (string, error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	}
	if err != nil {
		return "", err
	}
	fallback := utf.UTF8.NewDecoder()
	if !utf8.Valid(data) {
		fallback = simplifiedchinese.GB18030.NewDecoder()
	}
	text, _, err := transform.String(utf.BOMOverride(fallback), string(data))
	return text, err
}

// splitFields cuts a line at tabs, or at commas if it has none. A comment has no fields.
func splitFields(line string) []string {
	separators := "\t"
	if line = strings.TrimSpace(line); !strings.Contains(line, separators) {
		separators = ",，"
	}
	if strings.HasPrefix(line, "#") {
		return nil
	}
	fields := strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(separators, r) })
	for i, field := range fields {
		fields[i] = strings.TrimSpace(field)
	}
	return slices.DeleteFunc(fields, func(field string) bool { return field == "" })
}

// Fingerprint differs between Locals that index some record differently. Synonyms and the thesaurus are no part of it.
func (l *Local) Fingerprint() string {
	if l == nil {
		return ""
	}
	return l.fingerprint
}

// Subjects yields each line of the operator's subjects.tsv, unchecked, as its file and number and its fields.
func (l *Local) Subjects() iter.Seq2[string, []string] {
	return func(yield func(string, []string) bool) {
		if l == nil {
			return
		}
		for _, subject := range l.subjects {
			if !yield(subject.where, subject.fields) {
				return
			}
		}
	}
}

func (l *Local) addProvider(names []string) error {
	if len(names) < 2 {
		return errors.New("give a provider's name and then its other names, with tabs between")
	}
	for _, name := range names {
		if other, taken := l.providers[Key(name)]; taken && other != plainName(names[0]) {
			return fmt.Errorf("%s is already a name of %s; put all names of one provider on one line", name, other)
		}
		l.providers[Key(name)] = plainName(names[0])
	}
	return nil
}

// Provider returns the one name under which a provider is counted: the same
// whatever the width of its characters and its spaces, and the same for all its aliases.
func (l *Local) Provider(name string) string {
	if l != nil && len(l.providers) > 0 {
		if merged, found := l.providers[Key(name)]; found {
			return merged
		}
	}
	return plainName(name)
}

// plainName has narrow letters, digits and brackets, and spaces only between words of an alphabet.
func plainName(name string) string {
	var plain strings.Builder
	var last rune
	spaced := false
	for _, r := range narrowed(name) {
		switch {
		case unicode.IsSpace(r):
			spaced = true
		case !isInvisible(r):
			if spaced && last != 0 && last < 0x2E80 && r < 0x2E80 && last != '(' && r != ')' {
				plain.WriteByte(' ')
			}
			plain.WriteRune(r)
			last, spaced = r, false
		}
	}
	return plain.String()
}
