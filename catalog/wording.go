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
	kinds                       map[string]string // by the key of an element's name
	forbids, classified, denies *regexp.Regexp
	conditional, waives         *regexp.Regexp
}

var markings = sync.OnceValue(func() markingTable {
	kinds := map[string]string{}
	patterns := map[string][]string{}
	for _, row := range dictionaries.Table("markings") {
		if slices.Contains([]string{"forbids", "classified", "denies", "conditional", "waives"}, row[0]) {
			patterns[row[0]] = append(patterns[row[0]], row[1])
			continue
		}
		for _, name := range strings.Fields(row[1]) {
			kinds[dictionaries.NameKey(name)] = row[0]
		}
	}
	compile := func(kind string) *regexp.Regexp { return regexp.MustCompile(strings.Join(patterns[kind], "|")) }
	return markingTable{
		kinds: kinds, forbids: compile("forbids"), classified: compile("classified"), denies: compile("denies"),
		conditional: compile("conditional"), waives: compile("waives"),
	}
})

// markingKind returns the kind that markings.tsv gives a name, or "".
func markingKind(name string) string {
	key := dictionaries.NameKey(name)
	kind := kindOfKey(key)
	if short := strings.TrimSuffix(strings.TrimSuffix(key, "名称"), "name"); !isMarking(kind) && short != key && isMarking(kindOfKey(short)) {
		return kindOfKey(short)
	}
	return kind
}

func kindOfKey(key string) string {
	kinds := markings().kinds
	if kind, ok := kinds[key]; ok {
		return kind
	}
	if kind := kinds[strings.TrimPrefix(key, "@")]; kind != "" {
		return kind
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
