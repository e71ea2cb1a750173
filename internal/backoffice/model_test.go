package backoffice

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/internal/intake/ledger"
	"searchd/internal/storage/store"
	"searchd/internal/testenv"
)

var years = flag.Int("years", 6, "how many seeded years of deliveries to compare with the model")

var operator = Writer{Key: &store.Key{}}

func newCatalog(t *testing.T) *Catalog {
	open, at := store.Open, filepath.Join(t.TempDir(), "db")
	if testenv.OnSharedBackEnds(t) {
		open, at = store.OpenPostgres, testenv.Postgres(t)
	}
	s, err := open(t.Context(), at)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return &Catalog{Store: s, Local: func() *dictionaries.Local { return nil }, Await: func(context.Context) error { return nil }}
}

// stated is what a row says of one resource. Its size tells editions apart.
type stated struct {
	size   int
	closed bool
}

// resource is one in the model. It knows nothing of hashes, layers or versions.
type resource struct {
	source    string
	row       *stated
	title     string // a correction
	closed    bool   // by a correction
	withdrawn bool
	// held is true while a later file's 不予开放 outlasts the undoing of an earlier file.
	held bool
}

// model has the resources by a name that their abstracts hold, and where each source's files go.
type model struct {
	resources map[string]resource
	merged    map[string]string
}

func (m model) clone() model { return model{maps.Clone(m.resources), maps.Clone(m.merged)} }

func (m model) resolve(source string) string {
	for m.merged[source] != "" {
		source = m.merged[source]
	}
	return source
}

type step struct {
	number        int64
	before, after model
	undone        bool
}

// year is a catalog and its model, under the same random changes.
type year struct {
	*testing.T
	*rand.Rand
	model
	c      *Catalog
	steps  []step
	erased map[string]bool
	ids    map[string]string // as first seen, by name
	log    []string
}

func (y *year) did(number int64, before model, err error, what ...any) {
	if y.log = append(y.log, fmt.Sprint(number, what)); err != nil {
		y.Fatalf("%v\n%s", err, strings.Join(y.log, "\n"))
	}
	y.steps = append(y.steps, step{number: number, before: before, after: y.clone()})
}

// load sends an edition of one department's catalog. Even departments state ids, and odd ones do not.
func (y *year) load() {
	department, before, replace := y.IntN(3), y.clone(), y.IntN(4) == 0
	file := "id,名称,摘要,提供单位,数据量,开放类型,密级\n"
	source, sent, rejected := y.resolve(fmt.Sprint("局", department)), map[string]bool{}, false
	for i := range 6 {
		name, row, class := fmt.Sprintf("r%d%d", department, i), stated{y.IntN(3), y.IntN(4) == 0}, ""
		if y.erased[name] || (i > 0 && y.IntN(5) == 0) {
			continue
		}
		r, id := y.resources[name], name
		if department%2 == 1 {
			id = ""
		}
		if sent[name] = true; i > 0 && r.row != nil && y.IntN(25) == 0 {
			class, y.erased[name], rejected = "秘密", true, true
			delete(y.resources, name)
		} else {
			if r.row == nil || *r.row != row {
				r.held = r.held && !row.closed
			}
			r.source, r.row = source, &row
			y.resources[name] = r
		}
		file += fmt.Sprintf("%s,资源%s,%[2]s,第%d局,%d,%s,%s\n", id, name, department, row.size, map[bool]string{true: "不予开放", false: "无条件开放"}[row.closed], class)
	}
	// A source that has another department's records too is not replaced here: the cases of that have their own tests.
	for name, r := range y.resources {
		replace = replace && (r.source != source || r.row == nil || name[1] == byte('0'+department))
	}
	for name, r := range y.resources {
		if replace && !rejected && r.source == source && !sent[name] && !r.withdrawn {
			r.row = nil
			y.resources[name] = r
		}
	}
	result, err := y.c.Upload(y.Context(), operator, Upload{Content: []byte(file), Name: "目录.csv", Source: fmt.Sprint("局", department), Replace: replace, Agreed: true})
	y.did(result.Load, before, err, "load", source, replace, file)
}

func (y *year) amend() {
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(y.resources)), func(name string) bool { return y.resources[name].row == nil })
	if len(names) == 0 {
		return
	}
	name, before := names[y.IntN(len(names))], y.clone()
	r, edit := y.resources[name], ledger.Edit{}
	switch y.IntN(4) {
	case 0:
		r.title = fmt.Sprint("更正", y.IntN(100))
		edit.Set = map[string]string{"title": r.title}
	case 1:
		r.closed, edit.Set = true, map[string]string{"sharing": "不予共享"}
	case 2:
		r.title, r.closed, r.withdrawn, edit.Reset = "", false, false, []string{ledger.ResetAll}
	default:
		r.withdrawn = true
	}
	y.resources[name] = r
	o, err := &Outcome{}, error(nil)
	if ids := []string{y.ids[name]}; edit.Set == nil && edit.Reset == nil {
		o, err = y.c.Withdraw(y.Context(), operator, ids, Unasked)
	} else {
		o, err = y.c.Edit(y.Context(), operator, ids, edit, Unasked)
	}
	y.did(o.Load, before, err, "amend", name, edit)
}

// merge renames a source, or joins two that have no resource in common. All of the year's later loads follow it.
func (y *year) merge() {
	old, into, before := y.resolve(fmt.Sprint("局", y.IntN(3))), y.resolve(fmt.Sprint("局", y.IntN(3))), y.clone()
	if old == into {
		into = fmt.Sprint("新", len(y.steps))
	}
	some := false
	for name, r := range y.resources {
		if r.source == old && r.row == nil {
			y.model = before
			return // a row that is gone leaves its id behind
		}
		if r.source == old {
			r.source, some = into, true
			y.resources[name] = r
		}
	}
	if some {
		y.merged[old] = into
		o, err := y.c.Merge(y.Context(), operator, old, into, Unasked)
		y.did(o.Load, before, err, "merge", old, into)
	}
}

// undo takes back any step since the last merge, or that merge if it is the last step.
func (y *year) undo() {
	first := 0
	for i, s := range y.steps {
		if !maps.Equal(s.before.merged, s.after.merged) {
			first = min(i+1, len(y.steps)-1)
		}
	}
	if len(y.steps) == 0 {
		return
	}
	at := max(first, len(y.steps)-1-y.IntN(6))
	s, before := y.steps[at], y.clone()
	if s.undone || strings.Contains(y.log[at], "undo") {
		return
	}
	y.steps[at].undone, y.merged = true, maps.Clone(s.before.merged)
	reopens := false
	for name, made := range s.after.resources {
		if y.erased[name] {
			continue
		}
		now := y.resources[name]
		next := undone(s.before.resources[name], made, now)
		reopens = reopens || (next.public() && !now.public())
		y.resources[name] = next
	}
	o, err := y.c.Undo(y.Context(), operator, s.number, Unasked)
	if _, asked := errors.AsType[*NotAgreedError](err); asked {
		o, err = y.c.Undo(y.Context(), operator, s.number, Agreed)
	} else if reopens {
		y.Errorf("undoing load %d reopened a record unasked", s.number)
	}
	y.did(o.Load, before, err, "undo", s.number)
}

func sameRow(a, b *stated) bool { return a == b || (a != nil && b != nil && *a == *b) }

// undone puts back each thing that a step changed, and nothing else.
func undone(was, made, now resource) resource {
	next := now
	if was.held != made.held && now.held == made.held {
		next.held = was.held
	}
	if !sameRow(was.row, made.row) {
		next.row = was.row
		next.held = next.held || (!sameRow(now.row, made.row) && now.row != nil && now.row.closed && was.row != nil && !was.row.closed)
	}
	if was.source != made.source && was.source != "" {
		next.source = was.source
	}
	if was.title != made.title {
		next.title = was.title
	}
	if was.closed != made.closed {
		next.closed = was.closed
	}
	if was.withdrawn != made.withdrawn {
		next.withdrawn = was.withdrawn
	}
	return next
}

func (r resource) public() bool {
	return r.row != nil && !r.withdrawn && !r.row.closed && !r.closed && !r.held
}

// compare also follows the public's feed, as a mirror does.
func (y *year) compare(mirror map[string]bool, seen *int64) {
	var got, want []string
	public := map[string]bool{}
	err := y.c.Store.Each(y.Context(), func(r *catalog.Record) error {
		if y.ids[r.Abstract] == "" {
			y.ids[r.Abstract] = r.ID
		}
		got = append(got, fmt.Sprintln(r.Abstract, r.ID, r.Source, r.Title, r.Size, r.View(catalog.Public) != nil))
		return nil
	})
	for name, r := range y.resources {
		if r.row != nil && !r.withdrawn {
			title := map[bool]string{true: "资源" + name, false: r.title}[r.title == ""]
			want = append(want, fmt.Sprintln(name, y.ids[name], r.source, title, r.row.size, r.public()))
		}
		if r.public() {
			public[y.ids[name]] = true
		}
	}
	events, failure := y.c.Store.Feed(y.Context(), store.FeedRange{After: *seen, Limit: 1000})
	for _, e := range events {
		if mirror[e.ID], *seen = true, e.Seq; e.Record == nil {
			delete(mirror, e.ID)
		}
	}
	slices.Sort(got)
	if slices.Sort(want); !slices.Equal(got, want) || !maps.Equal(mirror, public) || err != nil || failure != nil {
		y.Fatalf("after\n%s\nthe catalog has\n%s\nthe model\n%s\nthe mirror %v; %v %v", strings.Join(y.log, "\n"), got, want, mirror, err, failure)
	}
}

func TestRandomLoadsCorrectionsMergesAndUndosAgreeWithAModel(t *testing.T) {
	for seed := range uint64(*years) {
		y := &year{
			T: t, Rand: rand.New(rand.NewPCG(seed, 20)), c: newCatalog(t), model: model{map[string]resource{}, map[string]string{}},
			erased: map[string]bool{}, ids: map[string]string{},
		}
		mirror, seen := map[string]bool{}, int64(0)
		for range 50 {
			[]func(){y.load, y.load, y.load, y.amend, y.amend, y.merge, y.undo, y.undo}[y.IntN(8)]()
			y.compare(mirror, &seen)
			for name, id := range y.ids {
				// A row that had no id and was gone while its source was renamed comes back under another.
				if y.resources[name].row == nil && id != name && !y.erased[name] && y.resources[name].source != y.resolve("局1") {
					delete(y.ids, name)
				}
			}
		}
		for name := range y.erased {
			states, err := y.c.Store.Look(t.Context()).States(y.ids[name])
			for _, s := range states {
				if s.Record != nil || strings.Contains(s.Original+string(s.Layers), "资源") || err != nil {
					t.Errorf("seed %d: %s was erased, and has %+v, %v", seed, name, s, err)
				}
			}
		}
	}
}

func TestContractHoldsOnSharedBackEnds(t *testing.T) {
	testenv.Contract(t, TestRandomLoadsCorrectionsMergesAndUndosAgreeWithAModel)
}
