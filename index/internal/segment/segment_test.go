package segment

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"
	bleveapi "github.com/blevesearch/bleve_index_api"
	api "github.com/blevesearch/scorch_segment_api/v2"
	gocmp "github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"searchd/index/internal/document"
)

func init() { mostMapped = 100 } // so that both ways of reading are tried

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func equal[T any](t testing.TB, what string, want, got T) {
	t.Helper()
	if fmt.Sprint(want) != fmt.Sprint(got) {
		t.Fatalf("%s (-want +got):\n%s", what, gocmp.Diff(want, got, cmpopts.EquateEmpty()))
	}
}

// generate makes documents in which term n is in about one of 3ⁿ, in up to a given number of ways.
func generate(random *rand.Rand, count, ways int) []*document.Document {
	documents := make([]*document.Document, count)
	var keys []string
	for term := range 11 {
		keys = append(keys, strings.Repeat("~", term%2)+strings.Repeat("长", term%4)+fmt.Sprint(term)) // every other is a sound
	}
	for i := range documents {
		d := &document.Document{
			ID: fmt.Sprint("record-", random.IntN(4*count)), SeenBy: document.AudienceTerms[random.IntN(2):],
			Keys: keys, Derived: strings.Repeat("d", random.IntN(3)), Texts: fmt.Append(nil, random.IntN(100)),
		}
		d.Sequence, d.Facts.Date, d.Dates.End, d.Facts.Lengths[i%7] = random.Int64(), random.Uint32N(5), random.Uint32(), uint16(random.IntN(9))
		for term, share := uint32(0), 1; term < 11; term, share = term+1, share*3 {
			if random.IntN(share) == 0 {
				d.Terms = append(d.Terms, document.CountedTerm{Number: term, Frequencies: document.Frequencies(1 + random.IntN(ways))})
			}
		}
		for _, name := range []string{"category", "item"} {
			f := document.FacetValues{Name: name}
			for range random.IntN(3) {
				f.Values = append(f.Values, fmt.Sprint("value ", random.IntN(min(ways, 300))))
			}
			slices.Sort(f.Values)
			f.Values = slices.Compact(f.Values)
			d.Facets = append(d.Facets, f)
		}
		documents[i] = d
	}
	return documents
}

func build(documents []*document.Document) api.Segment {
	var b Builder
	for _, d := range documents {
		b.Add(d)
	}
	built, _, err := Plugin{}.New([]bleveapi.Document{Parcel{Builder: &b}})
	return must(built, err)
}

// checkHolds compares all that a segment has with the documents that it should have.
func checkHolds(t testing.TB, random *rand.Rand, s *Segment, documents []*document.Document) {
	equal(t, "documents", len(documents), s.Len())
	lists, withID, values := map[string]map[uint32]document.Frequencies{}, map[string][]uint32{}, map[string]map[string]uint32{"category": {}, "item": {}}
	post := func(key string, doc uint32, frequencies document.Frequencies) {
		if lists[key] == nil {
			lists[key] = map[uint32]document.Frequencies{}
		}
		lists[key][doc] = frequencies
	}
	var all []uint32
	for i, d := range documents {
		doc := uint32(i)
		got := document.StoredFacts{Facts: document.Facts{Date: s.Date[doc], Lengths: s.Lengths[doc].Units}, Dates: s.Dates[doc], Sequence: s.Sequences[doc]}
		if got != d.StoredFacts || s.ID(doc) != d.ID || s.Derived(doc, new([]byte)) != d.Derived || s.Texts(doc, new([]byte)) != string(d.Texts) || int(s.Lengths[doc].SeenBy) != 1+len(d.SeenBy) {
			t.Fatalf("document %d is not %+v", doc, d)
		}
		all, withID[d.ID] = append(all, doc), append(withID[d.ID], doc)
		for _, term := range d.Terms {
			post(d.Keys[term.Number], doc, term.Frequencies)
		}
		for _, f := range d.Facets {
			column := s.Column(f.Name)
			if !slices.EqualFunc(column.Set(column.SetOf(doc)), f.Values, func(place uint32, value string) bool { return s.Value(column, place, new([]byte)) == value }) {
				t.Fatalf("document %d does not have %v", doc, f)
			}
			for _, value := range f.Values {
				if key, posted := ValueKey(f.Name, value); posted {
					post(key, doc, 0)
				}
				values[f.Name][value]++
			}
		}
	}
	for id, docs := range withID {
		if got := s.appendDocs(nil, id); !slices.Equal(docs, got) {
			t.Fatalf("%s has documents %v, not %v", id, got, docs)
		}
	}
	equal(t, "an unknown id", nil, s.appendDocs(nil, "unknown"))
	order := slices.Clone(all)
	slices.SortStableFunc(order, func(a, b uint32) int { return strings.Compare(documents[a].ID, documents[b].ID) })
	equal(t, "by id", order, s.IDOrder)
	slices.SortStableFunc(order, func(a, b uint32) int { return cmp.Compare(documents[b].Facts.Date, documents[a].Facts.Date) })
	equal(t, "by date", order, s.DateOrder)
	for name, holders := range values {
		column := s.Column(name)
		equal(t, "values", len(holders), column.Values.Len())
		for value, count := range holders {
			place, _ := column.Values.Search(value)
			equal(t, "holders", count, column.Holders[place])
		}
	}
	equal(t, "keys", len(lists), s.keys.Len())
	equal(t, "an unknown key", 0, s.Postings("长", nil).Count)
	for key, want := range lists {
		if p := s.Postings(key, func(words int) []uint64 { return make([]uint64, words) }); key[0] != 0 || len(documents) < 1000 || random.IntN(100) == 0 {
			checkPostings(t, random, &p, want, all)
		}
	}
}

func checkPostings(t testing.TB, random *rand.Rand, p *Postings, want map[uint32]document.Frequencies, all []uint32) {
	docs, set := slices.Sorted(maps.Keys(want)), make(Bits, WordsFor(len(all)))
	if p.AddTo(set); !slices.Equal(docs, p.Docs(make([]uint32, p.Count))) || !slices.Equal(docs, set.List(make([]uint32, p.Count))) {
		t.Fatalf("the documents are not %v", docs)
	}
	if odd := slices.DeleteFunc(docs, func(doc uint32) bool { return want[doc]&1 == 0 }); !slices.Equal(odd, p.DocsWith(1, make([]uint32, p.Count))) {
		t.Fatalf("those with an odd frequency are not %v", odd)
	}
	var steps []uint64
	for _, way := range p.Palette {
		steps = append(steps, uint64(way))
	}
	for _, share := range []int{1, 3, 500} {
		sought := slices.DeleteFunc(slices.Clone(all), func(uint32) bool { return random.IntN(share) > 0 })
		places, codes := p.Find(sought, make([]uint32, len(sought)), make([]uint32, len(sought)))
		clear(set)
		set.Add(sought...)
		equal(t, "counted", len(places), p.CountIn(set))
		sums := make([]uint64, len(sought))
		p.AddSteps(sums, steps, sought, make([]uint32, len(sought)), make([]uint32, len(sought)))
		for place, doc := range sought {
			if sums[place] != uint64(want[doc]) {
				t.Fatalf("document %d got the step %d, not %d", doc, sums[place], want[doc])
			}
			if frequencies, has := want[doc]; has {
				if len(places) == 0 || int(places[0]) != place || p.Palette[codes[0]] != frequencies {
					t.Fatalf("document %d is not found with %d", doc, frequencies)
				}
				places, codes = places[1:], codes[1:]
			}
		}
		equal(t, "found besides", 0, len(places))
	}
}

// checkBuildAndMerge builds segments of some sizes, and merges them without one document in so many.
func checkBuildAndMerge(t testing.TB, seed uint64, sizes []int, ways, dropEvery int) {
	random := rand.New(rand.NewPCG(seed, 1))
	var inputs []api.Segment
	var drops []*roaring.Bitmap
	var kept []*document.Document
	var numbers [][]uint64
	for i, size := range sizes {
		documents := generate(random, size, ways)
		inputs, drops, numbers = append(inputs, build(documents)), append(drops, nil), append(numbers, nil)
		if size < 1000 {
			checkHolds(t, random, Of(inputs[i]), documents)
		}
		for doc, d := range documents {
			if i == 1 || random.IntN(dropEvery) > 0 {
				numbers[i], kept = append(numbers[i], uint64(len(kept))), append(kept, d)
				continue
			}
			drops[i], numbers[i] = cmp.Or(drops[i], roaring.New()), append(numbers[i], dropped)
			drops[i].AddInt(doc)
		}
	}
	path := filepath.Join(t.TempDir(), "merged")
	renumbered, size, err := Plugin{}.Merge(inputs, drops, path, nil, nil)
	equal(t, "new numbers", numbers, must(renumbered, err))
	file := must(os.ReadFile(path))
	equal(t, "size", len(file), int(size))
	equal(t, "checksum", crc32.ChecksumIEEE(file[:size-4]), binary.BigEndian.Uint32(file[size-4:]))
	merged := must(Plugin{}.Open(path))
	defer func() { equal(t, "closing", nil, merged.Close()) }()
	checkHolds(t, random, Of(merged), kept)
}

func TestLargeMergedSegmentHoldsItsDocuments(t *testing.T) {
	// Lists then have several runs, and codes and sets take two and four bytes.
	checkBuildAndMerge(t, 1, []int{40_000, 700, 36_000}, 1<<20, 20)
}

func FuzzBuildAndMerge(f *testing.F) {
	f.Add(uint64(1), uint8(200), uint8(1), uint8(90), uint16(0), uint8(3))
	f.Add(uint64(2), uint8(63), uint8(64), uint8(255), uint16(400), uint8(200))
	f.Add(uint64(3), uint8(5), uint8(0), uint8(0), uint16(20), uint8(0))
	f.Fuzz(func(t *testing.T, seed uint64, a, b, c uint8, ways uint16, dropEvery uint8) {
		checkBuildAndMerge(t, seed, []int{1 + int(a), int(b), 1 + 3*int(c)}, 1+int(ways), 1+int(dropEvery))
	})
}

// Bleve opens and merges files in goroutines of its own, before or between the checks of their checksums.
func FuzzDamagedFileNeverEndsTheProcess(f *testing.F) {
	sound := Of(build(generate(rand.New(rand.NewPCG(1, 1)), 40, 5))).data
	for at := 0; at < len(sound); at += 97 {
		f.Add(uint16(at), []byte{0xFF, 0x7F, byte(at)}, uint16(0))
	}
	f.Add(uint16(0), []byte{}, uint16(8))
	f.Fuzz(func(_ *testing.T, at uint16, damage []byte, cut uint16) {
		data := bytes.Clone(sound)
		copy(data[int(at)%len(data):], damage)
		s, err := parse(data[:len(data)-int(cut)%len(data)])
		if err != nil {
			return
		}
		_, _ = (&held{s}).DocNumbers([]string{"record-1", "unknown"})
		_ = guarded(func() error {
			_, err := newMerger([]*Segment{s}, []*roaring.Bitmap{roaring.BitmapOf(3)}, nil).writeTo(&bytes.Buffer{})
			return err
		})
	})
}

func TestFileThatIsCutShortIsRejected(t *testing.T) {
	sound := Of(build(generate(rand.New(rand.NewPCG(1, 1)), 3, 5))).data
	for length := range sound {
		if _, err := parse(sound[:length]); !errors.Is(err, ErrDamaged) {
			t.Fatalf("at %d of %d bytes: %v", length, len(sound), err)
		}
	}
}

func TestMergeThatIsGivenUpLeavesNoFile(t *testing.T) {
	path, stop := filepath.Join(t.TempDir(), "merged"), make(chan struct{})
	close(stop)
	_, _, err := Plugin{}.Merge([]api.Segment{build(generate(rand.New(rand.NewPCG(1, 1)), 9, 5))}, []*roaring.Bitmap{nil}, path, stop, nil)
	if _, missing := os.Stat(path); !errors.Is(err, api.ErrClosed) || missing == nil {
		t.Errorf("the merge returned %v, and looking for its file %v", err, missing)
	}
}
