package ingest

import (
	"regexp"
	"strconv"
	"time"

	"golang.org/x/text/width"
)

var (
	// schemaDate is the form that the standards ask for.
	schemaDate = regexp.MustCompile(`^\d{4}-\d\d-\d\d(Z|[+-](0\d|1[0-3]):[0-5]\d|[+-]14:00)?$`)
	// Only dates that start with the year are read: 01/02/2024 could be either of two days.
	separatedDate = regexp.MustCompile(`^(\d{4}) ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?)(?: ?日)?(?:$|Z$|(?:[\sT+-]+|日)\d\d?[:时])`)
	compactDate   = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)(?:T?\d{6})?$`)
	sinceEpoch    = regexp.MustCompile(`^(?:\d{12,13}|1\d{9})$`)

	chinaTime = time.FixedZone("CST", 8*60*60)
)

// parseDate returns the day that text states, as YYYY-MM-DD.
func parseDate(text string) (string, bool) {
	text = width.Narrow.String(text)
	parts := separatedDate.FindStringSubmatch(text)
	if parts == nil {
		parts = compactDate.FindStringSubmatch(text)
	}
	if parts != nil {
		day, err := time.Parse("2006-1-2", parts[1]+"-"+parts[2]+"-"+parts[3])
		return day.Format(time.DateOnly), err == nil && day.Year() > 1000
	}
	if !sinceEpoch.MatchString(text) {
		return "", false
	}
	if _, err := time.Parse("200601021504", text); err == nil {
		return parseDate(text[:8]) // a day and a time of day, not a count of milliseconds
	}
	count, _ := strconv.ParseInt(text, 10, 64) // at most 13 digits
	if len(text) == 10 {
		count *= 1000
	}
	return time.UnixMilli(count).In(chinaTime).Format(time.DateOnly), true
}
