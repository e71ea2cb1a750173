package readtest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"searchd/catalog"
	"searchd/ingest"
	"searchd/ingest/internal/columns"
)

// private are the values that test files give to contacts.
var private = []string{"某甲", "5550100", "contact@"}

// Describe sums a file up more fully than Digest. A record is its title, =id, @providers, types, frequency, date
// of publication, ¶ for an abstract in Chinese, #keywords, /topics, .formats, >links, and its items as +shown or -hidden.
// It is in brackets if it is hidden, and "!" if rejected. The rules of all findings follow. A public contact fails the test.
func Describe(t testing.TB, options ingest.Options, file string) string {
	t.Helper()
	var parts, rules []string
	ofFile, err := ingest.Read(strings.NewReader(file), options, func(e ingest.Entry) error {
		for _, finding := range e.Findings {
			rules = append(rules, finding.Rule)
		}
		public := e.Record.View(catalog.Public)
		switch shown := fmt.Sprint(public); {
		case e.Rejected():
			parts = append(parts, "!")
		case public == nil:
			parts = append(parts, "("+describe(e.Record, nil)+")")
		case slices.ContainsFunc(private, func(value string) bool { return strings.Contains(shown, value) }):
			t.Errorf("a contact is public: %s", shown)
		default:
			parts = append(parts, describe(e.Record, public.Items))
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, finding := range ofFile {
		rules = append(rules, finding.Rule)
	}
	return strings.Join(append(parts, rules...), "; ")
}

func describe(r *catalog.Record, shown []catalog.Item) string {
	words := []string{r.Title}
	add := func(mark string, values ...string) {
		for _, value := range values {
			if value != "" {
				words = append(words, mark+value)
			}
		}
	}
	add("=", r.ID)
	for _, provider := range r.Providers {
		add("@", provider.Name)
	}
	for _, sharing := range r.Sharing {
		add("", sharing.Type)
	}
	for _, opening := range r.Opening {
		add("", opening.Type)
	}
	if add("", r.Frequency, r.Published); columns.HasChinese(r.Abstract) {
		add("", "¶")
	}
	add("#", r.Keywords...)
	for _, category := range r.Categories {
		add("/", cmp.Or(category.Name, category.Code))
	}
	add(".", r.Formats...)
	for _, link := range r.Links {
		add(">", link.URL)
	}
	for _, item := range r.Items {
		if len(shown) > 0 && shown[0].Name == item.Name {
			shown = shown[1:]
			add("+", item.Name)
		} else {
			add("-", item.Name)
		}
	}
	return strings.Join(words, " ")
}

// CheckDescribed compares what Describe says of each file with what is wanted, which comes first.
func CheckDescribed(t *testing.T, cases [][2]string) {
	t.Helper()
	for i, c := range cases {
		if got := Describe(t, ingest.Options{}, c[1]); got != c[0] {
			t.Errorf("case %d: %.60q\ngives %s\n want %s", i, c[1], got, c[0])
		}
	}
}
