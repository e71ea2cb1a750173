package store

import (
	"database/sql"
	"hash/fnv"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"

	"searchd/dictionaries"
)

// Settings are what is remembered for a source's later files.
type Settings struct {
	// MergedInto is the source that has its records, and takes its later files.
	MergedInto string `json:"merged_into,omitempty"`
	// Mixed is true once a file has been loaded into it that only shared its name.
	Mixed bool `json:"mixed,omitzero"`
	// Columns says where columns go, as ingest.Options.Columns does.
	Columns map[string]string `json:"columns,omitempty"`
}

func (r reads) Settings(source string) (s Settings, err error) {
	var data []byte
	found, err := r.one("SELECT settings FROM source_settings WHERE name = ?", []any{source}, &data)
	if found {
		err = json.Unmarshal(data, &s)
	}
	return s, err
}

func (t *writeTx) Configure(source string, s Settings) error {
	data, err := json.Marshal(s, json.Deterministic(true))
	if err != nil {
		return err
	}
	return t.exec("INSERT INTO source_settings VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET settings = excluded.settings", source, string(data))
}

func (t *writeTx) Rebind(from, to string) error {
	return t.exec("UPDATE keys SET source = ? WHERE source = ?", to, from)
}

func (r reads) Aliased(source string) (some bool, err error) {
	_, err = r.one("SELECT EXISTS (SELECT 1 FROM aliases WHERE source = ?)", []any{source}, &some)
	return some, err
}

func (r reads) Aliases(source, hash string) ([]string, error) {
	return r.texts("SELECT id FROM aliases WHERE source = ? AND hash = ? ORDER BY id", source, hash)
}

func (t *writeTx) Alias(source, hash, id string) error {
	return t.exec("INSERT INTO aliases VALUES (?, ?, ?) ON CONFLICT DO NOTHING", source, hash, id)
}

// Mark is a hash of a title, too short to tell the title by.
type Mark int64

// MarkOf is stored: a change to it keeps editions of earlier loads from being recognised.
func MarkOf(title string) Mark {
	sum := fnv.New32a()
	_, _ = sum.Write([]byte(dictionaries.Key(title))) // a hash cannot fail
	return Mark(sum.Sum32() * 2654435761)
}

// MarksKept is how many of a batch's marks are kept: the least, so that a batch in another order keeps the same.
const MarksKept = 64

func insertMarks(source string, marks []Mark) (query string, args []any) {
	marks = slices.Compact(slices.Sorted(slices.Values(marks)))
	marks = marks[:min(len(marks), MarksKept)]
	for _, m := range marks {
		args = append(args, int64(m), source)
	}
	return "INSERT INTO marks VALUES " + strings.Repeat("(?, ?), ", len(marks)-1) + "(?, ?) ON CONFLICT DO NOTHING", args
}

func (t *writeTx) AddMarks(source string, marks []Mark) error {
	if len(marks) == 0 {
		return nil
	}
	query, args := insertMarks(source, marks)
	return t.exec(query, args...)
}

// Overlap says how many of some marks a source has, and how many marks and records it has in all.
type Overlap struct {
	Source                 string
	Shared, Marks, Records int
}

func (r reads) Marked(marks []Mark) (all []Overlap, err error) {
	if len(marks) == 0 {
		return nil, nil
	}
	// Numbers are written into the statement, since binding thousands of them is slow.
	list, _ := json.Marshal(marks) // numbers cannot fail
	err = r.each(func(rows *sql.Rows) error {
		var o Overlap
		err := rows.Scan(&o.Source, &o.Shared, &o.Marks, &o.Records)
		all = append(all, o)
		return err
	}, `SELECT name, shared, (SELECT count(*) FROM marks WHERE source = name), (SELECT count(*) FROM records WHERE source = name AND digest IS NOT NULL)
		FROM (SELECT source AS name, count(*) AS shared FROM marks WHERE mark IN (`+string(list[1:len(list)-1])+`) GROUP BY source ORDER BY 2 DESC, 1 LIMIT 8) AS best`)
	return all, err
}
