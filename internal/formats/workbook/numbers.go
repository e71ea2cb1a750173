package workbook

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// numberFormat is what matters of how a number is shown.
type numberFormat struct {
	date bool
	// noDay is true for a date of which only the year and perhaps the month is shown.
	noDay bool
	// digits is the width that zeros pad a code to.
	digits int
}

// literals are the parts of a format that stand for no part of the number.
var literals = regexp.MustCompile(`(?i)"[^"]*"|\[[^\]]*\]|\\.|_.|\*.|general|G/通用格式`)

// numbers has what a workbook says about its numbers.
type numbers struct {
	from1904 bool
	custom   map[int]numberFormat
	// styles has the number of each style's format.
	styles []int
}

// define notes a format that the workbook writes out.
func (n *numbers) define(number int, code string) {
	const longestCode = 64 // digits
	code = strings.ToLower(literals.ReplaceAllString(code, ""))
	format := numberFormat{date: strings.ContainsAny(code, "yd"), noDay: !strings.Contains(code, "d")}
	if strings.Trim(code, "0") == "" {
		format.digits = min(len(code), longestCode)
	}
	if n.custom == nil {
		n.custom = map[int]numberFormat{}
	}
	n.custom[number] = format
}

// The built-in formats of dates: Western, and those of the Chinese locales.
var builtInDates, builtInMonths = []int{14, 15, 16, 22, 28, 29, 30, 31, 36, 50, 51, 53, 54, 58}, []int{17, 27, 52, 57}

// show returns a raw number as it is meant in a style.
func (n *numbers) show(raw string, style int) string {
	var format numberFormat
	if style >= 0 && style < len(n.styles) {
		var custom bool
		if format, custom = n.custom[n.styles[style]]; !custom {
			format.noDay = slices.Contains(builtInMonths, n.styles[style])
			format.date = format.noDay || slices.Contains(builtInDates, n.styles[style])
		}
	}
	return format.show(raw, n.from1904)
}

// isRounded reports whether a raw number may have lost digits: a spreadsheet keeps fifteen.
func isRounded(raw string) bool {
	const kept = 15
	return strings.ContainsAny(raw, ".eE") || (len(raw) > kept && strings.Trim(raw[kept:], "0") == "")
}

func (f numberFormat) show(raw string, from1904 bool) string {
	const lastDay = 2958465 // of the year 9999. A greater number, like 20240325, was typed as digits.
	number, err := strconv.ParseFloat(raw, 64)
	switch {
	case err != nil || (!f.date && !isRounded(raw)):
		return strings.Repeat("0", max(0, f.digits-len(raw))) + raw
	case f.date && number >= 1 && number <= lastDay:
		day, _ := excelize.ExcelDateToTime(math.Floor(number+1e-8), from1904) // the number is positive
		if f.noDay && day.Day() == 1 {
			return day.Format("2006-01")
		}
		return day.Format(time.DateOnly)
	case math.Abs(number) >= 1e15:
		return strconv.FormatFloat(number, 'E', -1, 64) // its last digits are lost, and must not look whole
	default:
		number, _ = strconv.ParseFloat(strconv.FormatFloat(number, 'G', 15, 64), 64) // as Excel shows it
		return strconv.FormatFloat(number, 'f', -1, 64)
	}
}
