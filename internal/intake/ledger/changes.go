package ledger

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
	"time"

	"searchd/catalog"
	"searchd/internal/storage/store"
)

// Effect is what a change does to one record.
type Effect struct {
	ID string `json:"id"`
	// Title is "" for a record that is erased.
	Title string `json:"title"`
	// Kind is erased, opened, closed, deleted, updated or created: the first that applies. The public
	// sees more of a record that is opened, and less of one that is closed.
	Kind string `json:"kind"`
	// Public says whether the public sees the record afterwards.
	Public bool          `json:"public"`
	Fields []FieldChange `json:"fields,omitempty"`
}

// Kinds are those of an Effect, the gravest first.
var Kinds = []string{"erased", "opened", "closed", "deleted", "updated", "created"}

// FieldChange has a field by its name in the record's JSON, and its values as short plain text.
type FieldChange struct {
	Field  string `json:"field"`
	Before string `json:"before"`
	After  string `json:"after"`
}

// Preview lists the first changes of each kind.
type Preview struct {
	Changes []Effect `json:"changes"`
	Omitted int      `json:"changes_omitted"`
	kinds   map[string]int
}

// NewPreview returns an empty one.
func NewPreview() *Preview { return &Preview{Changes: []Effect{}, kinds: map[string]int{}} }

// Sorted puts the gravest first.
func (p *Preview) Sorted() *Preview {
	slices.SortStableFunc(p.Changes, func(a, b Effect) int { return slices.Index(Kinds, a.Kind) - slices.Index(Kinds, b.Kind) })
	return p
}

func (p *Preview) add(id string, was, now *catalog.Record) {
	if was == nil && now == nil {
		return
	}
	if p.admits(kindOf(was, now)) {
		p.Changes = append(p.Changes, changeOf(id, was, now))
	}
}

func (p *Preview) admits(kind string) bool {
	const mostOfAKind = 200
	if p.kinds[kind]++; p.kinds[kind] > mostOfAKind {
		p.Omitted++
	}
	return p.kinds[kind] <= mostOfAKind
}

// erase also takes back all that was listed of the record.
func (p *Preview) erase(id string) {
	if p.Changes = slices.DeleteFunc(p.Changes, func(c Effect) bool { return c.ID == id }); p.admits("erased") {
		p.Changes = append(p.Changes, Effect{ID: id, Kind: "erased"})
	}
}

func kindOf(was, now *catalog.Record) string {
	switch closed, opened := exposure(was, now); {
	case opened:
		return "opened"
	case closed:
		return "closed"
	case now == nil:
		return "deleted"
	case was == nil:
		return "created"
	default:
		return "updated"
	}
}

// exposure says whether the public sees less or more of a record that stays in the catalog. It is never both: more wins.
func exposure(was, now *catalog.Record) (closed, opened bool) {
	if was == nil || now == nil {
		return false, false
	}
	if hiddenBefore, hiddenNow := was.HiddenReason() != "", now.HiddenReason() != ""; hiddenBefore || hiddenNow {
		return !hiddenBefore, !hiddenNow
	}
	opened = showsHiddenItem(now, was)
	return !opened && showsHiddenItem(was, now), opened
}

// showsHiddenItem reports whether one public record shows an item that another hides.
func showsHiddenItem(shows, hides *catalog.Record) bool {
	if len(hides.Items) == 0 {
		return false
	}
	visible := hides.View(catalog.Public).Items
	if len(visible) == len(hides.Items) {
		return false
	}
	return slices.ContainsFunc(shows.View(catalog.Public).Items, func(item catalog.Item) bool {
		named := func(other catalog.Item) bool { return other.Name == item.Name }
		return slices.ContainsFunc(hides.Items, named) && !slices.ContainsFunc(visible, named)
	})
}

// Opens reports whether a change shows the public what was hidden.
func Opens(was, now *catalog.Record) bool {
	_, opened := exposure(was, now)
	return opened
}

func changeOf(id string, was, now *catalog.Record) Effect {
	c := Effect{ID: id, Title: cmp.Or(now, was).Title, Kind: kindOf(was, now), Public: now != nil && now.HiddenReason() == ""}
	if was == nil || now == nil {
		return c
	}
	a, b := reflect.ValueOf(*was), reflect.ValueOf(*now)
	for i := range a.NumField() {
		name, _, _ := strings.Cut(a.Type().Field(i).Tag.Get("json"), ",")
		if !slices.Contains([]string{"id", "-", "derived", "originals", "keyword_groups"}, name) && !equal(a.Field(i).Interface(), b.Field(i).Interface()) {
			before, after := whereTheyDiffer(plain(a.Field(i)), plain(b.Field(i)))
			c.Fields = append(c.Fields, FieldChange{name, before, after})
		}
	}
	return c
}

// plain writes all the text of a part of a record on one line.
func plain(v reflect.Value) string {
	var parts []string
	switch v.Kind() {
	case reflect.String:
		return strings.Join(strings.Fields(v.String()), " ")
	case reflect.Slice:
		for i := range v.Len() {
			parts = append(parts, plain(v.Index(i)))
		}
		return strings.Join(parts, listSeparator)
	case reflect.Struct:
		for i := range v.NumField() {
			if text := plain(v.Field(i)); text != "" {
				parts = append(parts, text)
			}
		}
	default:
	}
	return strings.Join(parts, " ")
}

// whereTheyDiffer shortens two long texts to the stretch from just before their first difference.
func whereTheyDiffer(before, after string) (string, string) {
	const longest, lead = 160, 20
	a, b, from := []rune(before), []rune(after), 0
	if max(len(a), len(b)) > longest {
		for from < min(len(a), len(b)) && a[from] == b[from] {
			from++
		}
		from = max(0, from-lead)
	}
	cut := func(text []rune) string {
		shown := string(text[from:min(len(text), from+longest)])
		if from > 0 {
			shown = "…" + shown
		}
		if len(text) > from+longest {
			shown += "…"
		}
		return shown
	}
	return cut(a), cut(b)
}

// Step is one change in the history of a record.
type Step struct {
	At time.Time `json:"at"`
	// Load is nil for a change from before loads were recorded.
	Load *store.Load `json:"load,omitzero"`
	Effect
}

// History returns the changes of an id, the latest first. Of a record that was erased it has only that.
func History(from store.Reader, id string) ([]Step, error) {
	states, err := from.States(id)
	if err != nil {
		return nil, err
	}
	steps := []Step{}
	var was Entry
	for _, s := range states {
		now, err := EntryOf(s)
		if err != nil {
			return nil, err
		}
		step := Step{At: s.At, Effect: stepOf(was, now)}
		if was = now; step.Kind == "" {
			continue
		}
		if step.Load, err = from.Load(s.Load); err != nil {
			return nil, err
		}
		steps = append(steps, step)
	}
	slices.Reverse(steps)
	return steps, nil
}

// stepOf has no Kind where there is nothing to tell.
func stepOf(was, now Entry) Effect {
	switch {
	case now.Erased != "" && was.Stated == nil && was.Erased == "":
		return Effect{ID: now.ID, Kind: "erased"}
	case was.Shown() != nil || now.Shown() != nil:
		e := changeOf(now.ID, was.Shown(), now.Shown())
		if e.Kind == "updated" && e.Fields == nil { // the file changed what a correction covers
			e.Fields = changeOf(now.ID, was.Stated, now.Stated).Fields
		}
		return e
	case was.Stated != nil && now.Stated != nil:
		c := changeOf(now.ID, was.Corrected(), now.Corrected())
		c.Kind, c.Public = "updated", false
		return c
	default:
		return Effect{}
	}
}

// span is an id before and after one load, and now.
type span struct {
	before, after, now Entry
	erased             bool // since the load began
}

func spanOf(from store.Reader, l *store.Load, id string) (s span, err error) {
	states, err := from.States(id)
	first := slices.IndexFunc(states, func(s store.State) bool { return s.Load == l.Number })
	if err != nil || first < 0 {
		return s, err
	}
	last, latest := first, len(states)-1
	for i := range states {
		if states[i].Load == l.Number {
			last = i
		}
	}
	s.before.ID, s.erased = id, states[latest].ErasedSeq > l.AfterSeq
	if first > 0 {
		s.before, err = EntryOf(states[first-1])
	}
	if err == nil {
		s.after, err = EntryOf(states[last])
	}
	if err == nil {
		s.now, err = EntryOf(states[latest])
	}
	return s, err
}

// ChangesOf lists what a load changed. It is read from the history, so nothing that was erased is in it.
func ChangesOf(from store.Reader, l *store.Load) (*Preview, error) {
	const mostRead = 5000
	ids, err := from.Touched(l)
	p := NewPreview()
	p.Omitted = max(0, len(ids)-mostRead)
	for _, id := range ids[:min(len(ids), mostRead)] {
		switch s, err := spanOf(from, l, id); {
		case err != nil:
			return nil, err
		case s.erased:
			p.erase(id)
		default:
			p.add(id, s.before.Shown(), s.after.Shown())
		}
	}
	return p.Sorted(), err
}
