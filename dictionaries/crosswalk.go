package dictionaries

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"
)

// crosswalk has the classes of GB/T 21063.4 by the Key of a word. A word that counts only
// where no other does has "?" before it.
type crosswalk map[string][]string

// noClass is the class of a word that an operator wants to lead nowhere.
const noClass = "-"

var builtInCrosswalk = sync.OnceValue(func() crosswalk {
	words := crosswalk{}
	for _, row := range Table("crosswalk") {
		for word := range strings.FieldsSeq(row[1]) {
			words[Key(word)] = append(words[Key(word)], row[0])
		}
	}
	for _, row := range Table("topics") {
		names := []string{row[1]}
		if len(row) > 3 {
			names = append(names, strings.Fields(row[3])...)
		}
		for _, name := range names {
			if words[Key(name)] == nil { // a class comes before a subclass of its name
				words[Key(name)] = []string{row[0]}
			}
		}
	}
	return words
})

func (l *Local) addClass(fields []string) error {
	fields = strings.Fields(strings.Join(fields, " "))
	code := strings.ToUpper(fields[0])
	if len(fields) < 2 || (code != noClass && !slices.ContainsFunc(Table("topics"), func(row []string) bool { return row[0] == code })) {
		return fmt.Errorf("start the line with a code of GB/T 21063.4, such as ZCC00, or with %s for none, and then give its words", noClass)
	}
	for _, word := range fields[1:] {
		l.crosswalk[Key(word)] = append(l.crosswalk[Key(word)], code)
	}
	return nil
}

// Classes returns the codes of the GB/T 21063.4 classes that the crosswalk gives to a topic's name.
func (l *Local) Classes(topic string) []string {
	const longestTopic = 100 // bytes
	key := Key(topic)
	if len(key) > longestTopic {
		return nil
	}
	var own crosswalk
	if l != nil {
		own = l.crosswalk
	}
	for _, mark := range []string{"", "?"} {
		var classes []string
		for rest := key; rest != ""; {
			found, length := longestWord(mark, rest, own, builtInCrosswalk())
			classes, rest = append(classes, found...), rest[length:]
		}
		if classes != nil {
			return slices.DeleteFunc(classes, func(code string) bool { return code == noClass })
		}
	}
	return nil
}

// longestWord returns the classes and the length of the longest word that text starts
// with, or else none and the length of one character.
func longestWord(mark, text string, lists ...crosswalk) (classes []string, length int) {
	for end := len(text); end > 0; end -= length {
		for _, words := range lists {
			if found := words[mark+text[:end]]; found != nil {
				return found, end
			}
		}
		_, length = utf8.DecodeLastRuneInString(text[:end])
	}
	return nil, length
}
