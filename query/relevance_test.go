package query_test

import (
	"bufio"
	"compress/gzip"
	"encoding/json"
	"flag"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/internal/testenv"
	"searchd/query"
)

var rankInCluster = flag.Bool("rank-in-cluster", false, "score the ranking on OpenSearch too")

// collection is a public set of documents, queries and judgments.
type collection struct {
	fixture
	queries [][]string                    // id, text
	grades  map[string]map[string]float64 // by query and document
}

func loadCollection(t *testing.T, name string) collection {
	rows := func(file string) [][]string {
		text, err := os.ReadFile(testenv.Shared(t, "relevance/"+name+"/"+file))
		if err != nil {
			t.Fatal(err)
		}
		return dictionaries.Rows(string(text))
	}
	c := collection{queries: rows("queries.tsv"), grades: map[string]map[string]float64{}}
	for _, row := range rows("qrels.tsv") {
		if c.grades[row[0]] == nil {
			c.grades[row[0]] = map[string]float64{}
		}
		c.grades[row[0]][row[1]], _ = strconv.ParseFloat(row[2], 64)
	}
	file, err := os.Open(testenv.Shared(t, "relevance/"+name+"/corpus.jsonl.gz"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	unzipped, err := gzip.NewReader(bufio.NewReader(file))
	var records []catalog.Record
	for decoder := json.NewDecoder(unzipped); err == nil && decoder.More(); {
		records = append(records, catalog.Record{})
		err = decoder.Decode(&records[len(records)-1])
	}
	if err != nil {
		t.Fatal(err)
	}
	c.fixture = newFixture(t, records...)
	return c
}

// ndcg is the mean nDCG@10 with linear gain, an unjudged document counting 0.
func (c collection) ndcg() float64 {
	discounted := func(grades []float64) (sum float64) {
		for i, grade := range grades[:min(len(grades), 10)] {
			sum += grade / math.Log2(float64(i+2))
		}
		return sum
	}
	total := 0.0
	for _, q := range c.queries {
		var got, ideal []float64
		for _, hit := range c.search(query.Request{Text: q[1], Match: "any", Facets: []string{}}).Hits {
			got = append(got, c.grades[q[0]][hit.ID])
		}
		for _, grade := range c.grades[q[0]] {
			ideal = append(ideal, grade)
		}
		slices.Sort(ideal)
		if slices.Reverse(ideal); discounted(ideal) > 0 {
			total += discounted(got) / discounted(ideal)
		}
	}
	return total / float64(len(c.queries))
}

func TestRankingOnPublicCollections(t *testing.T) {
	testenv.Long(t)
	if testenv.OnSharedBackEnds(t) && !*rankInCluster {
		t.Skip("it takes minutes in a cluster; give -rank-in-cluster")
	}
	mean := 0.0
	for _, set := range []struct {
		name   string
		lucene float64 // with its best analyzer for the set, as ../shared/relevance/README.md gives it
	}{{"kuake-qtr", 0.857}, {"csl", 0.500}, {"cmrc2018", 0.990}} {
		score := loadCollection(t, set.name).ndcg()
		t.Logf("%-10s nDCG@10 %.4f (Lucene's best %.3f)", set.name, score, set.lucene)
		if mean += score / 3; score < set.lucene-0.01 {
			t.Errorf("%s is more than 0.01 below Lucene", set.name)
		}
	}
	if t.Logf("%-10s nDCG@10 %.4f", "mean", mean); mean < 0.789 {
		t.Error("the mean is below 0.789")
	}
}

func TestContractHoldsOnSharedBackEnds(t *testing.T) {
	testenv.Contract(t, TestScriptAndWidthAreFoldedBothWays, TestPinyinFindsNamesByTheirWords, TestWholeWordsRankAboveTheirCharacters,
		TestSynonymsWorkBothWaysBelowTheLiteralMatch, TestSyntax, TestCorrectionComesFromTheCatalog, TestSuggestionsComeFromTitlesKeywordsAndProviders,
		TestNothingOfferedRevealsAHiddenWord, TestRelatedRecordsShareWords, TestFacetValuesAreSearchedWithTheirCounts, TestExplanationAddsUpAndIsInternal,
		TestPartsOfATitleFindIt, TestWordsAndFieldsDecideTheOrder, TestAutoRelaxesOnlyWhenTheAudienceCanSeeNoMatchAtAll, TestCategoriesRollUpIntoATree,
		TestPlaceIsMetByRegionOrText, TestTimeIsMetByPeriodBeforeDateOfPublication, TestEverydayWordsLeadOneWay, TestExactTitleComesFirstHoweverItIsRead,
		TestLatinWordsAreFoundInTheirForms, TestFallbackKeepsTheSubjectAndSaysWhatItDropped, TestNoReadingRevealsAHiddenRecord, TestRankingOnPublicCollections,
		TestQuestionPutsItsKindOfAnswerFirst, TestSubjectInPassingComesLastUnlessItIsAskedFor, TestLookalikeOfAMeaningComesLast)
}
