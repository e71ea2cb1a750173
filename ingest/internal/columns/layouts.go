package columns

import (
	"regexp"
	"strings"
	"sync"

	"searchd/dictionaries"
)

var layouts = sync.OnceValue(func() map[string]*regexp.Regexp {
	patterns, compiled := map[string][]string{}, map[string]*regexp.Regexp{}
	for _, row := range dictionaries.Table("layouts") {
		patterns[row[0]] = append(patterns[row[0]], row[1])
	}
	for kind, lines := range patterns {
		compiled[kind] = regexp.MustCompile(strings.Join(lines, "|"))
	}
	return compiled
})

// Is reports whether a name or a value is of a kind that dictionaries/layouts.tsv lists.
func Is(kind, text string) bool {
	const longest = 600 // bytes. No name is longer, and what starts a text tells as much as all of it.
	return layouts()[kind].MatchString(dictionaries.NameKey(text[:min(len(text), longest)]))
}
