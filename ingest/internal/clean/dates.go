package clean

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/width"
)

var (
	// SchemaDate is the form that the standards ask for.
	SchemaDate    = regexp.MustCompile(`^\d{4}-\d\d-\d\d(Z|[+-](0\d|1[0-3]):[0-5]\d|[+-]14:00)?$`)
	separatedDate = regexp.MustCompile(`^(\d{4}) ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?)(?: ?[日号])?` + timeOfDay)
	compactDate   = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)(?:\.0|T?\d{6}| \d\d:\d\d(?::\d\d)?)?$`)
	sinceEpoch    = regexp.MustCompile(`^(?:\d{12,13}|1\d{9})$`)

	// These are read in rows only.
	republicDate  = regexp.MustCompile(`^(?:民[国國] ?(\d\d\d?)|([01]\d\d)) ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?)(?: ?日)?` + timeOfDay)
	unorderedDate = regexp.MustCompile(`^(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d?)` + timeOfDay)
	serialDate    = regexp.MustCompile(`^\d{5}(?:\.\d+)?$`)
	numeralDate   = regexp.MustCompile(`^([〇○零一二三四五六七八九]{4})年([一二三四五六七八九十]{1,2})月([一二三四五六七八九十]{1,3})日$`)

	chinaTime = time.FixedZone("CST", 8*60*60)
)

// timeOfDay is the end of a date, or the start of a time after it.
const timeOfDay = `(?:$|Z$|,?[\sT+-]*(?:[上下]午 ?)?(?:\b|T)\d\d?[:时]| ?(?:星期|周)[一二三四五六日天]$)`

func dayOf(year, month, day string) (string, bool) {
	date, err := time.Parse("2006-1-2", year+"-"+month+"-"+day)
	if err != nil || date.Year() <= 1000 {
		return "", false
	}
	return date.Format(time.DateOnly), true
}

// Date returns the day that text states, as YYYY-MM-DD. The year must come first.
func Date(text string) (string, bool) {
	text = width.Narrow.String(text)
	if len(text) > len(time.DateTime) && text[len(time.DateOnly)] == 'T' {
		// A moment is on the day that it is in China: portals write their midnight as 16:00Z.
		for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05Z0700"} {
			if moment, err := time.Parse(layout, text); err == nil {
				return Date(moment.In(chinaTime).Format(time.DateOnly))
			}
		}
	}
	parts := separatedDate.FindStringSubmatch(text)
	if parts == nil {
		parts = compactDate.FindStringSubmatch(text)
	}
	if parts != nil {
		return dayOf(parts[1], parts[2], parts[3])
	}
	if !sinceEpoch.MatchString(text) {
		return "", false
	}
	if _, err := time.Parse("200601021504", text); err == nil {
		return Date(text[:8]) // a day and a time of day, not a count of milliseconds
	}
	count, _ := strconv.ParseInt(text, 10, 64) // at most 13 digits
	if len(text) == 10 {
		count *= 1000
	}
	return time.UnixMilli(count).In(chinaTime).Format(time.DateOnly), true
}

// namedMonths are the ways in which spreadsheets and programs write a month's name.
var namedMonths = []string{
	"2-Jan-06", "2-Jan-2006", "2 Jan 2006", "2 January 2006", "Jan 2, 2006", "January 2, 2006", "Jan 2 2006", "Jan 2, 2006 3:04:05 PM",
	"Monday, January 2, 2006", time.UnixDate, time.RFC1123,
}

// parseCellDate also reads what spreadsheets make of dates, where only one day can be meant.
func parseCellDate(text string) (date, problem string) {
	date, ok := Date(text)
	if ok {
		return date, ""
	}
	text = width.Narrow.String(text)
	if parts := unorderedDate.FindStringSubmatch(text); parts != nil {
		return unordered(parts[1], parts[2], parts[3])
	}
	if parts := republicDate.FindStringSubmatch(text); parts != nil {
		year, _ := strconv.Atoi(parts[1] + parts[2]) // one of them is empty
		date, _ = dayOf(strconv.Itoa(1911+year), parts[3], parts[4])
	}
	if parts := numeralDate.FindStringSubmatch(strings.ReplaceAll(text, "￮", "〇")); parts != nil {
		date, _ = dayOf(digits(parts[1]), digits(parts[2]), digits(parts[3]))
	}
	// A count of days as Excel keeps it, from 1980 to 2099. A number outside that is more likely something else.
	if days, _ := strconv.ParseFloat(text, 64); serialDate.MatchString(text) && days >= 29221 && days < 73051 {
		date = time.Date(1899, time.December, 30+int(days), 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
	}
	for i := 0; date == "" && i < len(namedMonths); i++ {
		if day, err := time.Parse(namedMonths[i], text); err == nil && day.Year() > 1000 {
			date = day.Format(time.DateOnly)
		}
	}
	if date == "" {
		return "", "date"
	}
	return date, ""
}

// unordered reads three numbers as year-month-day, month-day-year and day-month-year.
func unordered(a, b, c string) (date, problem string) {
	var readings []string
	for _, order := range [][3]string{{a, b, c}, {c, a, b}, {c, b, a}} {
		if year, err := time.Parse("06", order[0]); err == nil {
			order[0] = year.Format("2006")
		}
		if date, ok := dayOf(order[0], order[1], order[2]); ok && !slices.Contains(readings, date) {
			readings = append(readings, date)
		}
	}
	switch len(readings) {
	case 0:
		return "", "date"
	case 1:
		return readings[0], ""
	default:
		return "", "date-ambiguous"
	}
}

var numerals = strings.NewReplacer("〇", "0", "零", "0", "一", "1", "二", "2", "三", "3", "四", "4", "五", "5", "六", "6", "七", "7", "八", "8", "九", "9")

// digits writes 二〇二四 as 2024, and 二十三 as 23.
func digits(text string) string {
	tens, ones, hasTen := strings.Cut(numerals.Replace(text), "十")
	if hasTen {
		return max(tens, "1") + max(ones, "0")
	}
	return tens
}
