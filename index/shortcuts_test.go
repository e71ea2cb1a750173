package index_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"searchd/catalog"
	"searchd/index"
)

// With three characters, nearly every text has all pairs of a phrase, and long ones have counts that have stopped.
func TestPhraseIsFoundExactlyWhereItsPairsRepeat(t *testing.T) {
	w := newWorld(t, 1)
	text := func(length int, characters ...string) (text string) {
		for range length {
			text += pick(w.random, characters)
		}
		return text
	}
	changes := make([]index.Change, 400)
	for i := range changes {
		value := func(most int) string { return text(1+w.random.IntN(most), "山", "山", "山", "水", "田", "，") }
		r := &catalog.Record{ID: fmt.Sprint(i), Title: value(40), Abstract: value(1 + i), Keywords: []string{value(5), value(5)}}
		changes[i] = index.Change{ID: r.ID, Record: r}
	}
	w.apply(changes...)
	for range 100 {
		sought := text(3+w.random.IntN(4), "山", "水", "田")
		var anywhere, inTitle []string
		for id, r := range w.records {
			if strings.Contains(r.Title, sought) {
				inTitle = append(inTitle, id)
			}
			if strings.Contains(strings.Join(append([]string{r.Title, r.Abstract}, r.Keywords...), " "), sought) {
				anywhere = append(anywhere, id)
			}
		}
		for match, want := range map[index.Query][]string{index.Phrase(sought): anywhere, index.In{Field: index.Title, Query: index.Phrase(sought)}: inTitle} {
			got := must(w.engine.Search(t.Context(), index.Request{Match: match, ByID: true, Limit: len(changes)})).IDs
			if slices.Sort(want); !slices.Equal(got, want) {
				t.Fatalf("%v is in %v, not %v", match, want, got)
			}
		}
	}
}

func TestRepeatedRequestFollowsChangesAndItsAudience(t *testing.T) {
	w := newWorld(t, 1)
	total := func(audience catalog.Audience) int {
		return must(w.engine.Search(t.Context(), index.Request{Audience: audience, Repeated: "all"})).Total
	}
	for _, step := range []struct {
		record           *catalog.Record
		public, internal int
	}{
		{&catalog.Record{ID: "a", Title: "水库"}, 1, 1},
		{&catalog.Record{ID: "a", Title: "水库", Sharing: []catalog.Sharing{{Type: "不予共享"}}}, 0, 1},
		{nil, 0, 0},
	} {
		w.apply(index.Change{ID: "a", Record: step.record})
		for range 2 {
			if internal, public := total(catalog.Internal), total(catalog.Public); public != step.public || internal != step.internal {
				t.Errorf("with %+v, the public finds %d and a key %d", step.record, public, internal)
			}
		}
	}
}

func TestOnlyALoadThatMadeMostOfTheIndexLeavesOneSegment(t *testing.T) {
	w := newWorld(t, 1)
	load := func(from, count int) (segments int) {
		changes := make([]index.Change, count)
		for i := range changes {
			id := fmt.Sprint(from + i)
			changes[i] = index.Change{ID: id, Record: &catalog.Record{ID: id, Title: "水库"}}
		}
		w.apply(changes...)
		check(w.engine.Compact(t.Context()))
		if total := must(w.engine.Search(t.Context(), index.Request{Match: index.Phrase("水库")})).Total; total != len(w.records) {
			t.Errorf("%d of %d records are found", total, len(w.records))
		}
		segments, _ = shape(w.engine)
		return segments
	}
	if segments := load(0, 21_000); segments != 1 {
		t.Errorf("the first load leaves %d segments", segments)
	}
	if segments := load(20_999, 10); segments != 2 {
		t.Errorf("a small load leaves %d segments", segments)
	}
}
