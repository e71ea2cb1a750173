package provider

import (
	"strings"
	"unicode/utf8"

	"searchd/dictionaries"
	"searchd/internal/derive/region"
)

// Matches reports whether what someone typed finds a provider's full name: as a part of it, or
// as a short name, with or without a place (人社局, 宁波人社, 市监局). Each of several words must.
func Matches(fullName, typed string) bool {
	b, name := bodies(), dictionaries.Key(fullName)
	for word := range strings.FieldsSeq(typed) {
		if !b.matches(name, dictionaries.Key(word)) {
			return false
		}
	}
	return true
}

func (b *bodyLists) matches(name, typed string) bool {
	if strings.Contains(name, typed) || b.matchesBody(name, typed) {
		return true
	}
	if level, body := b.cutLevel(b.inPlainOrder(typed)); level != "" {
		return strings.Contains(name, level) && b.matchesBody(name, body)
	}
	own := placeIn(name)
	if own == "" {
		return false
	}
	typed = b.inPlainOrder(typed)
	code, length, _ := region.Leading(typed, own)
	return code != "" && holds(code, own) && (length == len(typed) && code == own || b.matchesBody(name, typed[length:]))
}

// placeIn returns the code of the place in a full name, or "".
func placeIn(name string) string {
	code, _ := region.Of(region.Text{Providers: []string{name}}, "")
	return code
}

// matchesBody is matches for a name that was typed without a place.
func (b *bodyLists) matchesBody(name, typed string) bool {
	if typed == "" {
		return false
	}
	if strings.Contains(name, typed) {
		return true
	}
	// People do not know whether theirs is a 局, a 厅 or a 委.
	stem := typed
	for _, rank := range ranks {
		for _, ending := range rank {
			if rest, ok := strings.CutSuffix(typed, ending); ok && utf8.RuneCountInString(rest) >= 2 {
				stem = rest
			}
		}
	}
	listed := false
	for _, short := range [2]string{typed, stem} {
		for _, long := range b.finds[short] {
			listed = true
			if before, after, _ := strings.Cut(long, placeMark); strings.Contains(name, before) && strings.Contains(name, after) {
				return true
			}
		}
	}
	if stem != typed && b.known(typed) && strings.Contains(name, stem) && b.endsAs("office", name) {
		return true
	}
	return !listed && !b.known(typed) && abbreviates(typed, name)
}

// abbreviates reports whether typed is some characters of name, in order and close together,
// as 文广旅体局 is of 文化和广电旅游体育局. Two characters would do that by accident.
func abbreviates(typed, name string) bool {
	const widestGap = 4
	short := []rune(typed)
	if len(short) < 3 || !isHan(short[0]) {
		return false
	}
	// gaps[i] is how many characters have passed since the last match of short[:i+1].
	gaps := make([]int, len(short))
	for i := range gaps {
		gaps[i] = widestGap + 1
	}
	for _, r := range name {
		for i := len(short) - 1; i >= 0; i-- {
			if r == short[i] && (i == 0 || gaps[i-1] <= widestGap) {
				gaps[i] = 0
			} else {
				gaps[i]++
			}
		}
		if gaps[len(short)-1] == 0 {
			return true
		}
	}
	return false
}
