package catalog

import (
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"searchd/dictionaries"
)

const (
	notShared = "不予共享"
	notOpen   = "不予开放"
)

// markingTable is dictionaries/markings.tsv, ready for use.
type markingTable struct {
	kinds, statuses             map[string]string // by the key of an element's name
	forbids, classified, denies *regexp.Regexp
	conditional, waives         *regexp.Regexp
	permits, hedges             *regexp.Regexp
	failure, code, withdrawn    *regexp.Regexp
}

var markings = sync.OnceValue(func() *markingTable {
	t := &markingTable{kinds: map[string]string{}, statuses: map[string]string{}}
	wordings := map[string]**regexp.Regexp{
		"forbids": &t.forbids, "classified": &t.classified, "denies": &t.denies, "conditional": &t.conditional, "waives": &t.waives,
		"permits": &t.permits, "hedges": &t.hedges, "error": &t.failure, "code": &t.code, "withdrawn": &t.withdrawn,
	}
	patterns := map[string][]string{}
	for _, row := range dictionaries.Table("markings") {
		kind, names := row[0], t.kinds
		if wordings[kind] != nil {
			patterns[kind] = append(patterns[kind], row[1])
			continue
		}
		if slices.Contains([]string{"status", "withdrawn-flag", "released-flag"}, kind) {
			names = t.statuses
		}
		for name := range strings.FieldsSeq(row[1]) {
			names[dictionaries.NameKey(name)] = kind
		}
	}
	for kind, pattern := range wordings {
		*pattern = regexp.MustCompile(strings.Join(patterns[kind], "|"))
	}
	return t
})

// markingKind returns the kind that markings.tsv gives a name, or "".
func markingKind(name string) string {
	key := dictionaries.NameKey(name)
	if first, rest, parted := strings.Cut(key, "/"); parted && isMarking(kindOfKey(first)) && !isMarking(kindOfKey(rest)) {
		key = first
	}
	kind := kindOfKey(key)
	if short := strings.TrimSuffix(strings.TrimSuffix(key, "名称"), "name"); !isMarking(kind) && short != key && isMarking(kindOfKey(short)) {
		return kindOfKey(short)
	}
	return kind
}

// isError reports whether a value is what a spreadsheet shows where it has none, like #N/A.
func isError(value string) bool {
	return strings.ContainsAny(value, "#=:?＃？") && markings().failure.MatchString(dictionaries.Key(value))
}

// permits reports whether wording that names no type plainly allows, like 已共享.
func permits(wording string) bool {
	key := dictionaries.Key(wording)
	return markings().permits.MatchString(key) && !markings().hedges.MatchString(key)
}

func kindOfKey(key string) string {
	kinds := markings().kinds
	if kind, ok := kinds[key]; ok {
		return kind
	}
	if kind := kinds[strings.TrimPrefix(key, "@")]; kind != "" {
		return kind
	}
	// A name may have its namespace before it, as dct:accessRights has.
	if strings.Contains(key, ":") {
		if kind := kinds[key[strings.LastIndexAny(key, ":/#")+1:]]; isMarking(kind) {
			return kind
		}
	}
	for i, r := range key {
		if r >= utf8.RuneSelf {
			if kind, ok := kinds[key[i:]]; ok {
				return kind
			}
		}
	}
	return ""
}

// forbids reports whether wording forbids or confines, like 暂不共享 or 专项内部共享.
func forbids(wording string) bool {
	// Wording that did not decode may have said anything.
	return asserts(wording, markings().forbids) || strings.Contains(wording, "\ufffd\ufffd")
}

// asserts reports whether wording has a pattern other than in a denial like 不涉及国家秘密.
func asserts(wording string, pattern *regexp.Regexp) bool {
	return wording != "" && pattern.MatchString(markings().denies.ReplaceAllString(dictionaries.Key(wording), " "))
}

// SharingType returns the sharing type that a wording or a code stands for,
// or "" if it cannot be told. Wording that forbids or confines is 不予共享.
func SharingType(wording string) string {
	return typeOf("sharing", wording, notShared)
}

// OpeningType returns the opening type that a wording or a code stands for,
// or "" if it cannot be told. Wording that forbids or confines is 不予开放.
// A plain yes is 有条件开放 if there is a condition, and 无条件开放 if not.
func OpeningType(wording, condition string) string {
	switch opening := typeOf("opening", wording, notOpen); {
	case opening != "开放":
		return opening
	case dictionaries.IsEmpty(condition) || dictionaries.Value("opening", condition) == "无条件开放":
		return "无条件开放"
	default:
		return "有条件开放"
	}
}

func typeOf(list, wording, refusal string) string {
	if value := dictionaries.Value(list, wording); value != "" {
		return value
	}
	// A code often comes with its name or a reason: "3-不予共享", "否（涉及隐私）".
	if forbids(wording) || dictionaries.Value(list, dictionaries.NameKey(wording)) == refusal {
		return refusal
	}
	key, other, word := dictionaries.Key(wording), "共享", "开放"
	if list == "sharing" {
		other, word = word, other
	}
	switch table := markings(); {
	case strings.Contains(key, other) && !strings.Contains(key, word):
		return "" // one is never inferred from the other
	case table.conditional.MatchString(table.waives.ReplaceAllString(key, " ")):
		return "有条件" + word
	case strings.Contains(key, "无条件"):
		return "无条件" + word
	default:
		return ""
	}
}
