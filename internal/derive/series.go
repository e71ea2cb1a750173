package derive

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"slices"
	"strings"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/internal/derive/series"
)

// seriesOf is a digest, so that it is short in an address. Records that name no provider are one source's.
func seriesOf(r *catalog.Record, d catalog.Derived) string {
	const kept = 9 // bytes
	stem, _, _ := series.Stem(r.Title)
	owner := strings.Join(slices.Sorted(slices.Values(d.Providers)), "\x00")
	sum := sha256.Sum256([]byte(stem + "\x00" + d.Region.Code + "\x00" + cmp.Or(owner, "\x00"+r.Source)))
	return base64.RawURLEncoding.EncodeToString(sum[:kept])
}

// CompareIssues orders two records of a series, which have what is derived from them, by period and then by issue number.
func CompareIssues(a, b *catalog.Record) int {
	_, issueA, _ := series.Stem(a.Title)
	_, issueB, _ := series.Stem(b.Title)
	periodA, periodB := cmp.Or(a.Period, a.Derived.Period), cmp.Or(b.Period, b.Derived.Period)
	return cmp.Or(strings.Compare(periodA.End, periodB.End), strings.Compare(periodA.Begin, periodB.Begin), issueA-issueB)
}

// Likeness is equal for records whose titles say the same of one region and period, whoever provides them. It also returns who does.
func Likeness(r *catalog.Record, local *dictionaries.Local) (key string, providers []string) {
	d := circumstances(r, local)
	stem, issue, _ := series.Stem(r.Title)
	return fmt.Sprintln(stem, issue, d.Region.Code, cmp.Or(r.Period, d.Period)), d.Providers
}
