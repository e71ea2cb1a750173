package topic

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// strength says how much a term tells. From hint to decisive it is the digit of the lists.
type strength uint8

const (
	unlisted strength = iota // only the start of a term, or half of a pair
	hint
	weak
	plain
	strong
	decisive
	body   // the name of a public body
	ending // makes the words before it the name of a body
	place  // makes a short word before it the name of a place
	silent
)

var namedStrengths = map[string]strength{"body": body, "ending": ending, "place": place}

const (
	noClass     = "-"
	pairMark    = "+"
	mostClasses = 3
	longestTerm = 40 // characters
)

// meaning is what a term leads to.
type meaning struct {
	classes  [mostClasses]class
	count    uint8
	strength strength
}

func (m *meaning) leadsTo() []class { return m.classes[:m.count] }

// CheckRow reports what is wrong with a line of an operator's subjects.tsv, if anything. A line is
// one to three codes or "-", then a strength from 1 to 5, which is 4 if left out, and then words.
func CheckRow(fields []string) error {
	_, words, err := parseRow(fields)
	if err != nil {
		return err
	}
	for _, word := range words {
		halves := strings.Split(word, pairMark)
		if len(halves) > 2 || slices.ContainsFunc(halves, func(half string) bool { return len(fold(nil, half, 1)) == 0 }) {
			return fmt.Errorf("%q is neither a word nor a pair; write a pair as two words with %s between, such as 学校%[2]s食堂", word, pairMark)
		}
		if utf8.RuneCountInString(word) > longestTerm {
			return fmt.Errorf("%q is longer than %d characters; put spaces between words", word, longestTerm)
		}
	}
	return nil
}

func parseRow(fields []string) (m meaning, words []string, err error) {
	words = strings.Fields(strings.Join(fields, " "))
	silenced := len(words) > 0 && words[0] == noClass
	if silenced {
		words = words[1:]
	}
	for ; !silenced && len(words) > 0; words = words[1:] {
		c, known := classes().byCode[strings.ToUpper(words[0])]
		if !known {
			break
		}
		if m.count == mostClasses {
			return m, nil, fmt.Errorf("give at most %d classes, the best first", mostClasses)
		}
		m.classes[m.count] = c
		m.count++
	}
	if len(words) > 0 && looksLikeCode(words[0]) {
		return m, nil, fmt.Errorf("%s is not a code that can stand here; start the line with codes of GB/T 21063.4, such as ZCC00, or with %s alone", words[0], noClass)
	}
	if m.count == 0 && !silenced {
		return m, nil, fmt.Errorf("start the line with a code of GB/T 21063.4, such as ZCC00, or with %s for none, and then give its words", noClass)
	}
	if m.strength, words, err = cutStrength(words); err != nil {
		return m, nil, err
	}
	if len(words) == 0 {
		return m, nil, errors.New("give the words after the class, with spaces between, such as: ZCC00 4 尾矿 矿权")
	}
	marker := m.strength == ending || m.strength == place
	if marker && !silenced {
		return m, nil, fmt.Errorf("an ending of names has no class; start the line with %s", noClass)
	}
	if silenced && !marker {
		m.strength = silent
	}
	return m, words, nil
}

func cutStrength(words []string) (strength, []string, error) {
	if len(words) == 0 {
		return strong, nil, nil
	}
	first := words[0]
	if named, found := namedStrengths[first]; found {
		return named, words[1:], nil
	}
	if len(first) > 1 || first[0] < '0' || first[0] > '9' {
		return strong, words, nil
	}
	if digit := strength(first[0] - '0'); digit >= hint && digit <= decisive {
		return digit, words[1:], nil
	}
	return unlisted, nil, fmt.Errorf("%s is no strength; write 1 (a hint) to 5 (decides alone), or leave it out", first)
}

func looksLikeCode(word string) bool {
	return len(word) == len("ZCC00") && (word[0] == 'Z' || word[0] == 'z') && word[4] >= '0' && word[4] <= '9'
}
