package portal

import (
	"fmt"
	"strconv"
	"strings"
	"sync"

	"searchd/dictionaries"
	"searchd/internal/text/message"
)

const (
	chinese = message.Chinese
	english = message.English
)

// texts has texts.tsv by language and key.
var texts = sync.OnceValue(func() map[string]map[string]string {
	source, _ := files.ReadFile("texts.tsv") // it is embedded
	all := map[string]map[string]string{chinese: {}, english: {}}
	for _, row := range dictionaries.Rows(string(source)) {
		all[chinese][row[0]], all[english][row[0]] = row[1], row[2]
	}
	return all
})

// T returns a text in the portal's language. It panics if there is none, so that no test can pass without it.
func (p *Portal) T(key string, args ...any) string {
	text, known := texts()[p.language][key]
	if !known {
		panic("texts.tsv has no " + key)
	}
	if len(args) == 0 {
		return text
	}
	pairs := []string{"{s}", "s"}
	if args[0] == 1 {
		pairs[1] = ""
	}
	for i, arg := range args {
		if n, isNumber := arg.(int); isNumber {
			arg = grouped(n)
		}
		pairs = append(pairs, fmt.Sprintf("{%d}", i), fmt.Sprint(arg))
	}
	return strings.NewReplacer(pairs...).Replace(text)
}

// value translates one of the standard values of a record, and leaves any other text as it is.
func (p *Portal) value(text string) string {
	if translated, known := texts()[english]["value."+text]; known && p.language == english {
		return translated
	}
	return text
}

// grouped writes 100118 as 100,118.
func grouped(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", grouped(n/1000), n%1000)
}
