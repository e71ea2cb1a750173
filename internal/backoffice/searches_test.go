package backoffice

import (
	"path/filepath"
	"slices"
	"testing"

	"searchd/internal/storage/store"
)

func TestSearchLogKeepsNoPersonalNumbers(t *testing.T) {
	s, err := store.Open(t.Context(), filepath.Join(t.TempDir(), "db"))
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	personal := []string{
		"11010119000101001x", "张三 110101 19000101 0014 社保", "110101000101001", "13800138000", "138-0013-8000", "+86 138 0013 8000",
		"１３８００１３８０００", "(010)12345678", "电话5550123", "138****8000", "19900000000", "a.b@example.org",
	}
	harmless := []string{"12345热线", "2019 2020 2021", "2020-2023年预算", "2024-01-15", "20240115", "gb/t 2260", "pm2.5 2023", "养老", "邮编100000"}
	c := &Catalog{Store: s}
	for _, text := range slices.Concat(personal, harmless) {
		c.CountSearch(text, true)
	}
	wantOnlyHarmless := func(err error) {
		t.Helper()
		counts, _, failure := s.Searches(t.Context(), store.Days{}, 100)
		var kept []string
		for _, count := range counts {
			kept = append(kept, count.Text)
		}
		if err != nil || failure != nil || !slices.Equal(kept, harmless) {
			t.Errorf("it keeps %q (%v, %v)", kept, err, failure)
		}
	}
	wantOnlyHarmless(c.SaveSearches(t.Context()))
	if err := s.AddSearches(t.Context(), []store.SearchCount{{Text: "13800138000", Count: 1}}); err != nil {
		t.Fatal(err)
	}
	wantOnlyHarmless(c.ForgetPersonalSearches(t.Context()))
}
