package columns

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"searchd/catalog"
	"searchd/dictionaries"
)

// Sample is a column with its first values.
type Sample struct {
	Name string
	Column
	// Values has none that is empty.
	Values []string
	// Doubt is set by Weigh to what the column looks like, if it is not read as that: "abstract", "provider" or "marking".
	Doubt string
}

// Mostly reports whether there are values, and four in five of them pass a test.
func (s *Sample) Mostly(test func(string) bool) bool {
	passed := 0
	for _, value := range s.Values {
		if test(value) {
			passed++
		}
	}
	return passed > 0 && 5*passed >= 4*len(s.Values)
}

// Holds reports whether the values are mostly of a kind that dictionaries/layouts.tsv lists.
func (s *Sample) Holds(kind string) bool {
	return s.Mostly(func(value string) bool { return Is(kind, value) })
}

var (
	identifier = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_.$]*$`)
	hostName   = regexp.MustCompile(`^(https?://\S+|([a-z0-9-]+\.)+[a-z]{2,}(:\d+)?/?|\d+(\.\d+){3}(:\d+)?)$`)
	shortCode  = regexp.MustCompile(`^(?i:\d\d?|[a-z]\d?|true|false|yes|no|是|否)$`)
)

// HasChinese reports whether text has a Chinese character.
func HasChinese(text string) bool {
	return strings.ContainsFunc(text, func(r rune) bool { return unicode.Is(unicode.Han, r) })
}

// IsHost reports whether a value is a host's name or an address, and so no topic.
func IsHost(value string) bool {
	return value != "" && value[0] < utf8.RuneSelf && hostName.MatchString(value)
}

// Weigh corrects the columns of a table by the values of its first rows, and notes
// its doubts. A column that a mapping names is left as it is.
func Weigh(samples []*Sample, rows int) {
	open := slices.DeleteFunc(slices.Clone(samples), func(s *Sample) bool { return s.By == ByMapping || len(s.Values) == 0 })
	has := func(paths ...string) bool {
		return slices.ContainsFunc(samples, func(s *Sample) bool { return s.Fills(paths...) && len(s.Values) > 0 })
	}
	titled := slices.ContainsFunc(samples, func(s *Sample) bool { return s.Fills("title") && s.Mostly(HasChinese) })
	for _, s := range open {
		switch {
		case s.Fills("title") && (titled || Is("table-name", s.Name)) && s.Mostly(identifier.MatchString) && (s.Mostly(isSnakeCase) || Is("table-name", s.Name)),
			s.Scheme != "" && s.Mostly(IsHost),
			s.Fills("providers.name") && s.By != ByName && s.Mostly(isNumber):
			s.Column = s.Unread()
		case s.Fills("formats") && s.Holds("data-type") && has("items.name"):
			s.Column = s.ReadAs("items.data_type")
		case s.Field == nil && !IsMarkingName(s.Name):
			s.weighAsMarking(has)
		}
	}
	for _, s := range open {
		isOwn := Is("organisation-name", s.Name) && !Is("other-party", s.Name)
		if (s.Field == nil || s.Scheme != "") && isOwn && !has("providers.name", "providers") && s.Holds("organisation") {
			s.Column = s.ReadAs("providers.name")
		}
	}
	for _, s := range open {
		if s.Field == nil && 2*len(s.Values) >= rows && !IsMarkingName(s.Name) {
			s.Doubt = s.doubt(has)
		}
	}
}

func isSnakeCase(value string) bool { return strings.Contains(value, "_") }

func isNumber(value string) bool { return strings.Trim(value, "0123456789.") == "" }

// weighAsMarking reads a column of types as one, whatever its name. After an item's name it could be either's, and is left.
func (s *Sample) weighAsMarking(has func(...string) bool) {
	for list, word := range map[string]string{"sharing": "共享", "opening": "开放"} {
		isType := func(value string) bool {
			return strings.Contains(dictionaries.Key(value), word) && (dictionaries.Value(list, value) != "" || Restriction(catalog.Extension{Name: list + "Condition", Value: value}) > 0)
		}
		if !has(list+".type", "items.name") && s.Mostly(isType) && s.Mostly(func(value string) bool { return utf8.RuneCountInString(value) <= 8 }) {
			s.Column = s.ReadAs(list + ".type")
		}
	}
}

func (s *Sample) doubt(has func(...string) bool) string {
	const shortestProse = 12 // characters
	isProse := func(value string) bool {
		return utf8.RuneCountInString(value) >= shortestProse && HasChinese(value) && (strings.ContainsAny(value, "，。；,") || utf8.RuneCountInString(value) >= 2*shortestProse)
	}
	switch {
	case Is("marking-name", s.Name) && !Is("not-a-marking", s.Name) && s.Mostly(shortCode.MatchString):
		return "marking"
	case !has("providers.name", "providers") && !Is("other-party", s.Name) && s.Holds("organisation"):
		return "provider"
	case !has("abstract") && !Is("not-an-abstract", s.Name) && s.Mostly(isProse):
		return "abstract"
	default:
		return ""
	}
}
