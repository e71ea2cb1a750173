package region_test

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"searchd/ingest"
	"searchd/internal/derive/provider"
	"searchd/internal/derive/region"
	"searchd/internal/testenv"
)

type record struct {
	region.Text
	abstract string
	links    []string
}

func read(t *testing.T, path string) (records []record) {
	t.Helper()
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	_, err = ingest.Read(file, ingest.Options{File: filepath.Base(path)}, func(e ingest.Entry) error {
		r := record{Text: region.Text{Title: e.Record.Title}, abstract: e.Record.Abstract}
		for _, p := range e.Record.Providers {
			r.Providers = append(r.Providers, p.Name)
		}
		for _, s := range e.Record.Spatial {
			r.Areas = append(r.Areas, s.Area)
		}
		for _, l := range e.Record.Links {
			r.links = append(r.links, l.URL)
		}
		records = append(records, r)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return records
}

func guess(records []record) string {
	var v region.Vote
	for _, r := range records {
		v.Add(r.Text, r.abstract, r.links)
	}
	return v.Region("file7")
}

// naming returns the records that name a place, without their abstracts and links.
func naming(records []record) (found []record) {
	for _, r := range records {
		if code, _ := region.Of(r.Text, ""); code != "" {
			found = append(found, record{Text: r.Text})
		}
	}
	return found
}

func holds(outer, inner string) bool { return slices.Contains(region.Path(inner), outer) }

type portal struct {
	name, code string
	records    []record
}

func TestCorpus(t *testing.T) {
	testenv.Long(t)
	paths, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "corpus/portals"), "*.json.gz"))
	var portals []portal
	for _, path := range paths {
		// A file is named for its province and city, which is the answer that the records must give.
		name := strings.TrimSuffix(filepath.Base(path), ".json.gz")
		portals = append(portals, portal{name, new(region.Vote).Region(name), read(t, path)})
	}
	if len(portals) != 54 {
		t.Fatalf("%d portals, want 54", len(portals))
	}
	random := rand.New(rand.NewPCG(1, 2))
	sample := func(records []record, size int) []record {
		picked := make([]record, size)
		for i := range picked {
			picked[i] = records[random.IntN(len(records))]
		}
		return picked
	}

	t.Run("portals get their own region", func(t *testing.T) {
		for _, p := range portals {
			if got := guess(p.records); got != p.code || got == "" {
				t.Errorf("%s: got %q, want %q", p.name, got, p.code)
			}
		}
	})
	t.Run("scientific data are unplaced", func(t *testing.T) {
		records := read(t, testenv.Shared(t, "corpus/sheets/casearth.xlsx"))
		for _, size := range []int{5, 20, 100, 1000} {
			for range 20 {
				if got := guess(sample(records, size)); got != "" {
					t.Errorf("%d records: got %s", size, got)
				}
			}
		}
		if got := guess(records); got != "" {
			t.Errorf("got %s", got)
		}
	})
	t.Run("samples are not put elsewhere", func(t *testing.T) {
		for _, size := range []int{1, 3, 5, 10, 20, 50, 200} {
			counts := map[string]int{}
			for _, p := range portals {
				for range 20 {
					got := guess(sample(p.records, size))
					counts[verdict(got, p.code)]++
					if verdict(got, p.code) == "elsewhere" {
						t.Errorf("%d records of %s: got %s", size, p.name, got)
					}
				}
			}
			t.Logf("%d records: %v", size, counts)
		}
	})
	t.Run("one record in twenty is enough", func(t *testing.T) {
		counts := map[string]int{}
		for _, p := range portals {
			thinned := append(sample(naming(p.records), 20), slices.Repeat([]record{{Text: region.Text{Title: "企业名录"}}}, 380)...)
			counts[verdict(guess(thinned), p.code)]++
		}
		if t.Log(counts); counts["own"] < 52 || counts["elsewhere"] > 0 {
			t.Error("want 52 in their own region, and none elsewhere")
		}
	})
	t.Run("mixes get what holds both", func(t *testing.T) {
		counts := map[string]int{}
		// A half that names no place cannot be told from the other half's silent records.
		telling := slices.DeleteFunc(slices.Clone(portals), func(p portal) bool { return 2*len(naming(p.records)) < len(p.records) })
		for i, a := range telling {
			for _, b := range telling[:i] {
				got := guess(append(sample(a.records, 50), sample(b.records, 50)...))
				if got == "" || holds(got, a.code) && holds(got, b.code) {
					counts["both"]++
				} else {
					counts["one"]++
				}
			}
		}
		if t.Log(counts); counts["one"] > counts["both"]/100 {
			t.Error("too many mixes are given the region of one half")
		}
	})
	t.Run("no provider joins two regions", func(t *testing.T) {
		lowest := map[string]string{}
		for _, p := range portals {
			for _, r := range p.records {
				code, _ := region.Of(r.Text, p.code)
				for _, name := range r.Providers {
					if name == "" {
						continue
					}
					full := provider.FullName(name, p.code, code)
					if again := provider.FullName(full, p.code, code); again != full {
						t.Fatalf("%s is %s, and then %s", name, full, again)
					}
					// A province's portal repeats the records of its cities.
					if other := lowest[full]; other == "" || holds(other, p.code) {
						lowest[full] = p.code
					} else if !holds(p.code, other) {
						t.Fatalf("%s is in %s and %s", full, other, p.code)
					}
				}
			}
		}
	})
}

func verdict(got, want string) string {
	switch {
	case got == "":
		return "unplaced"
	case got == want:
		return "own"
	case holds(got, want):
		return "above"
	case holds(want, got):
		return "under"
	}
	return "elsewhere"
}
