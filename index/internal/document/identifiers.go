package document

import (
	"strings"
	"unicode"
)

// partsOf returns the runs of two or more parts of an identifier that a person might type. Numbers
// alone would be taken for dates, and nobody types a part of a UUID.
func partsOf(identifier string) (runs []string) {
	const mostParts, uuidLength = 7, 36
	starts, ends := []int{0}, []int{}
	for i, r := range identifier {
		if strings.ContainsRune("-/:.", r) {
			starts, ends = append(starts, i+1), append(ends, i)
		}
	}
	if ends = append(ends, len(identifier)); len(ends) > mostParts || (len(identifier) == uuidLength && strings.Count(identifier, "-") == 4) {
		return nil
	}
	for first, start := range starts {
		for _, end := range ends[first+1:] {
			if run := identifier[start:end]; run != identifier && strings.ContainsFunc(run, unicode.IsLetter) {
				runs = append(runs, run)
			}
		}
	}
	return runs
}
