package profile

import (
	"slices"
	"strings"

	"searchd/dictionaries"
)

// Table is a code table.
type Table struct {
	Name, Clause string
	// Open is true if the standard only suggests these values.
	Open    bool
	Entries []*Code
}

// Code is an entry of a code table.
type Code struct {
	// Letters is a second code, where a table has two.
	Code, Letters    string
	Chinese, English string
	Definition       string
	// Means has the record's values that are written as this entry.
	Means []string
	// Misprint is the code that the standard's own example gives with this name.
	Misprint string
	Added    bool `toml:"-"`
}

// Find returns the entry that text names or codes, in any width or case and
// without a code's leading zeros. It returns nil if there is none.
func (t *Table) Find(text string) *Code {
	key := dictionaries.Key(text)
	if key == "" {
		return nil
	}
	return t.first(func(c *Code) bool {
		return c.HasCode(text) || key == dictionaries.Key(c.Chinese) || key == dictionaries.Key(c.English)
	})
}

// Meaning returns the entry that one of the record's values is written as, or nil.
func (t *Table) Meaning(value string) *Code {
	if c := t.Find(value); c != nil {
		return c
	}
	return t.first(func(c *Code) bool { return slices.Contains(c.Means, value) })
}

func (t *Table) first(matches func(*Code) bool) *Code {
	if i := slices.IndexFunc(t.Entries, matches); i >= 0 {
		return t.Entries[i]
	}
	return nil
}

// HasCode reports whether text is one of the entry's codes, in any width or case and with any leading zeros.
func (c *Code) HasCode(text string) bool {
	key := dictionaries.Key(text)
	return key != "" && (key == dictionaries.Key(c.Letters) ||
		(c.Code != "" && strings.TrimLeft(key, "0") == strings.TrimLeft(dictionaries.Key(c.Code), "0")))
}

// Spelled returns the entry as an element with the given By writes it.
func (c *Code) Spelled(by string) string { return c.spellings(by)[0] }

// IsSpelled reports whether text is a right way to write the entry in an element with the given By.
func (c *Code) IsSpelled(by, text string) bool { return slices.Contains(c.spellings(by), text) }

func (c *Code) spellings(by string) []string {
	codes := slices.DeleteFunc([]string{c.Code, c.Letters}, func(code string) bool { return code == "" })
	switch {
	case by == "code" && len(codes) > 0:
		return codes
	case by == "either":
		return append(codes, c.Chinese)
	default:
		return []string{c.Chinese}
	}
}
