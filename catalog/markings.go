package catalog

import (
	"hash/maphash"
	"strings"
	"sync/atomic"

	"searchd/dictionaries"
)

// restriction is what a marking does to its record or item. The strictest,
// which is the greatest, holds.
type restriction int

const (
	unrestricted restriction = iota
	sensitive                // hides an item; on a record, all of its items
	withdrawn
	unreadable // a marking is there, and what it says cannot be told
	closed
	unshared
	unknownClass
	internalClass
	classified
)

func restrictIf(applies bool, r restriction) restriction {
	if applies {
		return r
	}
	return unrestricted
}

func ifClassified(r restriction) restriction {
	return restrictIf(r == classified, classified)
}

// restriction returns the strictest of the record's own markings. An item's
// markings stay with the item, but a classified item classifies its record.
func (r *Record) restriction() restriction {
	strictest := max(accessRestriction(r.Sharing, r.Opening), extensionRestriction(r.Extensions), statusRestriction(r.Extensions))
	for _, s := range r.Security {
		strictest = max(strictest, s.restriction())
	}
	for i := range r.Items {
		strictest = max(strictest, ifClassified(extensionRestriction(r.Items[i].Extensions)))
	}
	return strictest
}

func (item *Item) restriction() restriction {
	return max(
		restrictionOf("sensitivity", item.Sensitivity),
		accessRestriction(item.Sharing, item.Opening),
		extensionRestriction(item.Extensions),
		statusRestriction(item.Extensions),
	)
}

func (s Security) restriction() restriction {
	// JT/T 747's own example pairs 内部 with the code 3, which its table gives to 秘密.
	if dictionaries.Key(s.Class) == "内部" && dictionaries.Key(s.Code) == "3" {
		return internalClass
	}
	return max(restrictionOf("security", s.Class), restrictionOf("security", s.Code))
}

func accessRestriction(sharing []Sharing, opening []Opening) restriction {
	strictest := unrestricted
	for _, s := range sharing {
		strictest = max(strictest, recalled("sharing", s.Type), recalled("sharing-note", s.Condition), recalled("sharing-note", s.Method))
	}
	for _, o := range opening {
		strictest = max(strictest, recalled("opening", o.Type), recalled("opening-note", o.Condition))
	}
	return strictest
}

// readings has the latest results of restrictionOf. A catalog repeats a few wordings, and each record's are read whenever it is viewed.
var (
	readings    [256]atomic.Pointer[reading]
	readingSeed = maphash.MakeSeed()
)

type reading struct {
	kind, value string
	restriction restriction
}

// recalled is restrictionOf, which depends on nothing but its arguments.
func recalled(kind, value string) restriction {
	if value == "" {
		return unrestricted
	}
	slot := &readings[maphash.Comparable(readingSeed, [2]string{kind, value})%uint64(len(readings))]
	last := slot.Load()
	if last == nil || last.kind != kind || last.value != value {
		last = &reading{kind, strings.Clone(value), restrictionOf(kind, value)}
		slot.Store(last)
	}
	return last.restriction
}

// restrictionOf reads one value as a marking of a kind from markings.tsv.
func restrictionOf(kind, value string) restriction {
	switch {
	case kind == "" || value == "" || kind == "items":
		return unrestricted
	case isError(value) && kind == "sensitivity":
		return sensitive
	case isError(value):
		return unreadable
	case dictionaries.IsEmpty(value):
		return unrestricted
	}
	switch kind {
	case "security", "security-code":
		return classRestriction(value)
	case "security-grade":
		if strings.Trim(dictionaries.Key(value), "0123456789") == "" {
			return unknownClass
		}
		return classRestriction(value)
	case "secret-flag":
		if dictionaries.Value("yes", dictionaries.NameKey(value)) != "" {
			return classified
		}
		return restrictIf(dictionaries.Value("no", dictionaries.NameKey(value)) == "", classRestriction(value))
	case "private-flag":
		return restrictIf(dictionaries.Value("no", value) == "", closed)
	case "sharing":
		sharing := SharingType(value)
		return max(restrictIf(sharing == notShared, unshared), restrictIf(sharing == "" && !permits(value), unreadable))
	case "opening":
		opening := OpeningType(value, "")
		return max(restrictIf(opening == notOpen, closed), restrictIf(opening == "" && !permits(value), unreadable))
	case "opening-way":
		opening := OpeningType(value, "")
		return max(restrictIf(opening == notOpen, closed), restrictIf(opening == "" && markings().code.MatchString(dictionaries.Key(value)), unreadable))
	case "sharing-note":
		return restrictIf(forbids(value), unshared)
	case "opening-note":
		// Portals put the opening type under 开放条件, so a bare 否 there means "not open".
		return restrictIf(forbids(value) || dictionaries.NameKey(value) == "否", closed)
	case "sensitivity":
		return restrictIf(dictionaries.Value("no", value) == "", sensitive)
	}
	return unrestricted
}

func classRestriction(value string) restriction {
	switch class := dictionaries.Value("security", value); {
	case class == "公开":
		return unrestricted
	case class == "内部":
		return internalClass
	case class != "" || asserts(value, markings().classified):
		return classified
	default:
		return unknownClass
	}
}

// statusRestriction reads whether a record or an item is in force. The status of a part, such as one file, is not its own.
func statusRestriction(extensions []Extension) restriction {
	for _, e := range extensions {
		if e.Within != "" || e.Value == "" {
			continue
		}
		switch kind := markings().statuses[dictionaries.NameKey(e.Name)]; {
		case kind == "":
		case isError(e.Value):
			return unreadable
		case markings().withdrawn.MatchString(strings.TrimLeft(dictionaries.NameKey(e.Value), "0123456789.:、")),
			kind == "withdrawn-flag" && dictionaries.Value("yes", e.Value) != "",
			kind == "released-flag" && dictionaries.Value("no", e.Value) != "":
			return withdrawn
		}
	}
	return unrestricted
}
