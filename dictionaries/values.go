package dictionaries

import (
	"strings"
	"sync"
)

type wording struct{ list, key string }

var values = sync.OnceValue(func() map[wording]string {
	known := map[wording]string{}
	for _, row := range Table("values") {
		list, value := row[0], row[1]
		for _, text := range append(strings.Fields(row[2]), value) {
			known[wording{list, Key(text)}] = value
		}
	}
	return known
})

// Value returns the word that stands for text in one list of values.tsv, such
// as 每日 for 每天 in the list "frequency". It returns "" for an unlisted wording.
func Value(list, text string) string {
	return values()[wording{list, Key(text)}]
}

// IsEmpty reports whether text is blank or a way of writing "nothing", like 暂无.
func IsEmpty(text string) bool {
	key := Key(text)
	return key == "" || values()[wording{"empty", key}] != ""
}
