package clean

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"searchd/dictionaries"
)

var frequencyDressing = strings.NewReplacer("更新", "", "一次", "", "1次", "", "/次", "", "次/", "每")

// FrequencyOf returns the vocabulary's word for a frequency, or "".
func FrequencyOf(text string) string {
	key := dictionaries.NameKey(text)
	if frequency := dictionaries.Value("frequency", key); frequency != "" {
		return frequency
	}
	key = frequencyDressing.Replace(key)
	return cmp.Or(dictionaries.Value("frequency", key), nearestFrequency(key))
}

var (
	// interval is a count of a unit, and perhaps the point within it, as in 每15分钟 and 每月下旬.
	interval = regexp.MustCompile(`^(每隔?|按|逐|every)?(\d{1,4}|[一二两三四五六七八九十]{1,3})?个?(秒钟?|分钟?|小时|时|天|日|工作日|周|星期|月|季度?|年|(?:second|minute|hour|day|week|month|year)s?)` +
		`([上中下]旬|[初中底末]|年?[初底末]|[第前]?[\d一二三四五六七八九十首末].{0,8}|[上下]午.{0,6}|凌晨.{0,6}|定期|定时)?$`)
	// repeating is a duration of ISO 8601, as data.json gives it: R/P3M.
	repeating = regexp.MustCompile(`^(?:r\d*/)?p(t?)(\d{1,4}(?:\.\d+)?)([ymwdhs])$`)
)

const minutesADay = 24 * 60

// unitMinutes has the length of each unit, by how its name starts.
var unitMinutes = []struct {
	starts  string
	minutes float64
}{
	{"秒 sec ts", 1.0 / 60}, {"分 min tm", 1}, {"小 时 hour th", 60}, {"天 日 工 d", minutesADay}, {"周 星 w", 7 * minutesADay},
	{"月 m", 30 * minutesADay}, {"季", 91 * minutesADay}, {"年 y", 365 * minutesADay},
}

// periods has the frequencies that have a length, in minutes.
var periods = []struct {
	name    string
	minutes float64
}{
	{"实时", 0.1}, {"每分钟", 1}, {"每小时", 60}, {"每日", minutesADay}, {"每周", 7 * minutesADay}, {"每旬", 10 * minutesADay},
	{"每两周", 14 * minutesADay}, {"每半月", 15 * minutesADay}, {"每月", 30 * minutesADay}, {"每两月", 60 * minutesADay},
	{"每季度", 91 * minutesADay}, {"每半年", 182 * minutesADay}, {"每年", 365 * minutesADay}, {"多年", 2 * 365 * minutesADay},
}

// nearestFrequency returns the frequency whose length is nearest to an interval, or "" if the text is none.
func nearestFrequency(key string) string {
	var count, unit string
	if parts := repeating.FindStringSubmatch(key); parts != nil {
		count, unit = parts[2], parts[1]+parts[3]
	} else if parts := interval.FindStringSubmatch(key); parts != nil && (parts[1] != "" || (parts[4] == "" && len(parts[2]) != len("2024"))) {
		count, unit = digits(strings.ReplaceAll(cmp.Or(parts[2], "1"), "两", "二")), parts[3]
	}
	length, _ := strconv.ParseFloat(count, 64) // 0 without a match
	for _, u := range unitMinutes {
		if length > 0 && slices.ContainsFunc(strings.Fields(u.starts), func(start string) bool { return strings.HasPrefix(unit, start) }) {
			nearest := periods[0]
			for _, p := range periods {
				if math.Abs(p.minutes-length*u.minutes) < math.Abs(nearest.minutes-length*u.minutes) {
					nearest = p
				}
			}
			return nearest.name
		}
	}
	return ""
}
