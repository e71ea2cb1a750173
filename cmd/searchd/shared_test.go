package main

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"searchd/internal/testenv"
)

func TestTheStandardsExampleIsFoundAndCounted(t *testing.T) {
	example := testenv.Shared(t, "standards/examples/gbt-21063.3-annex-c.xml")
	w := newWorkplace(t)
	w.ingest(exitDone, "--strict", example)
	for _, text := range []string{"矿产", "规划数据", "MapGis"} {
		response := w.search("--audience", "public", "--match", "all", text)
		if response.Total != 1 {
			t.Fatalf("%s has %d hits", text, response.Total)
		}
		class := response.Facets["category"][0]
		if subclass := class.Children[0]; class.Label != "国土资源、能源" || class.Count != 1 || subclass.Label != "矿藏" || subclass.Count != 1 {
			t.Errorf("%s is counted under %+v", text, class)
		}
	}
}

func TestRealCorpus(t *testing.T) {
	testenv.Long(t)
	corpus := testenv.Shared(t, "corpus/portals")
	counts, err := os.ReadFile(testenv.Shared(t, "corpus/portal-rows.tsv"))
	golden, _ := filepath.Abs("testdata/rankings.golden")
	w := newWorkplace(t)
	w.check(err)
	rows := 0
	for _, field := range strings.Fields(string(counts)) {
		count, _ := strconv.Atoi(field) // 0 for a file's name
		rows += count
	}

	first := w.ingest(exitDone, corpus)
	if first.Read != rows || first.Created+first.Unchanged != rows || w.search().Total != first.Created {
		t.Errorf("of %d rows: read %d, created %d, unchanged %d", rows, first.Read, first.Created, first.Unchanged)
	}
	t.Run("loads once", func(t *testing.T) {
		if second := w.ingest(exitDone, corpus); second.Unchanged != rows {
			t.Errorf("the second run: created %d, updated %d, unchanged %d", second.Created, second.Updated, second.Unchanged)
		}
	})
	if public := w.search("--audience", "public").Total; public != first.Created-first.Hidden {
		t.Errorf("%d public records of %d, with %d hidden", public, first.Created, first.Hidden)
	}
	for _, contact := range []string{"5550100", "contact@example.org", `"某甲"`} {
		if total := w.search("--audience", "public", "--match", "all", contact).Total; total > 0 {
			t.Errorf("%s has %d public hits", contact, total)
		}
	}
	ranked := w.rankedCorpus()
	t.Run("known titles", ranked.checkKnownTitles)
	t.Run("catalog queries", func(t *testing.T) {
		ranked.checkCatalogQueries(t, testenv.Shared(t, "relevance/catalog/queries.tsv"), map[string]float64{
			"all": 0.96, "plain": 0.99, "typo": 0.99, "place": 0.94, "question": 0.95, "notation": 0.95, "everyday": 0.95, "keep": 0.9, "time": 0.95,
		})
	})
	t.Run("unseen queries", func(t *testing.T) {
		ranked.checkCatalogQueries(t, filepath.Join(filepath.Dir(golden), "queries.tsv"), map[string]float64{
			"all": 0.9, "plain": 0.99, "typo": 0.88, "place": 0.9, "question": 0.87, "notation": 0.94, "everyday": 0.92, "keep": 0.95, "time": 0.77,
		})
	})
	t.Run("golden rankings", func(t *testing.T) { ranked.checkGolden(t, golden) })
}
