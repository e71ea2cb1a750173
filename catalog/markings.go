package catalog

import (
	"strings"

	"searchd/dictionaries"
)

// restriction is what a marking does to its record or item. The strictest,
// which is the greatest, holds.
type restriction int

const (
	unrestricted restriction = iota
	sensitive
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

// restriction returns the strictest of the record's own markings. An item's
// markings stay with the item, but a classified item classifies its record.
func (r *Record) restriction() restriction {
	strictest := max(accessRestriction(r.Sharing, r.Opening), extensionRestriction(r.Extensions, false))
	for _, s := range r.Security {
		strictest = max(strictest, s.restriction())
	}
	for i := range r.Items {
		strictest = max(strictest, restrictIf(extensionRestriction(r.Items[i].Extensions, true) == classified, classified))
	}
	return strictest
}

func (item *Item) restriction() restriction {
	return max(
		restrictionOf("sensitivity", item.Sensitivity),
		accessRestriction(item.Sharing, item.Opening),
		extensionRestriction(item.Extensions, true),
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
		strictest = max(strictest, restrictionOf("sharing", s.Type),
			restrictionOf("sharing-note", s.Condition), restrictionOf("sharing-note", s.Method))
	}
	for _, o := range opening {
		strictest = max(strictest, restrictionOf("opening", o.Type), restrictionOf("opening-note", o.Condition))
	}
	return strictest
}

// restrictionOf reads one value as a marking of a kind from markings.tsv.
func restrictionOf(kind, value string) restriction {
	if kind == "" || value == "" || dictionaries.IsEmpty(value) {
		return unrestricted
	}
	switch kind {
	case "security", "security-code":
		return classRestriction(value)
	case "secret-flag":
		if dictionaries.Value("yes", value) != "" {
			return classified
		}
		return restrictIf(dictionaries.Value("no", value) == "", classRestriction(value))
	case "sharing":
		return restrictIf(SharingType(value) == notShared, unshared)
	case "opening":
		return restrictIf(OpeningType(value, "") == notOpen, closed)
	case "sharing-note":
		return restrictIf(forbids(value), unshared)
	case "opening-note":
		// Portals put the opening type under 开放条件, so a bare 否 there means "not open".
		return restrictIf(forbids(value) || dictionaries.Key(value) == "否", closed)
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
	case class != "" || markings().classified.MatchString(dictionaries.Key(value)):
		return classified
	default:
		return unknownClass
	}
}

// extensionRestriction finds the markings among extensions, at any depth.
func extensionRestriction(extensions []Extension, ofItem bool) restriction {
	strictest := unrestricted
	var classes []Security
	for _, e := range extensions {
		kind, values := e.marking()
		if kind == "items" && !ofItem {
			strictest = max(strictest, restrictIf(extensionRestriction(e.Children, true) == classified, classified))
			continue
		}
		if kind == "" || kind == "items" || kind == "label" {
			strictest = max(strictest, extensionRestriction(e.Children, ofItem))
			continue
		}
		// A marking's parts may hold one of another kind, which is then read on its own.
		strictest = max(strictest, restrictIf(extensionRestriction(e.Children, ofItem) == classified, classified))
		for _, value := range values {
			switch {
			case kind == "security" || kind == "security-code":
				classes = pairUp(classes, kind == "security-code", value)
			case kind != "sensitivity" || ofItem:
				strictest = max(strictest, restrictionOf(kind, value))
			}
		}
	}
	for _, s := range classes {
		strictest = max(strictest, s.restriction())
	}
	return strictest
}

// pairUp adds a class's name or code to the last entry if that still lacks it.
func pairUp(classes []Security, isCode bool, value string) []Security {
	if n := len(classes); n == 0 || (isCode && classes[n-1].Code != "") || (!isCode && classes[n-1].Class != "") {
		classes = append(classes, Security{})
	}
	if last := &classes[len(classes)-1]; isCode {
		last.Code = value
	} else {
		last.Class = value
	}
	return classes
}

// marking returns the kind of marking that the extension is, by its own name
// or by a label among its children, and the values that it gives.
func (e *Extension) marking() (kind string, values []string) {
	if kind = markingKind(e.Name); kind != "" && kind != "label" {
		return kind, e.values(nil)
	}
	for _, child := range e.Children {
		if markingKind(child.Name) != "label" {
			continue
		}
		if kind = markingKind(child.Value); kind == "" {
			continue
		}
		values = []string{e.Value}
		for _, part := range e.Children {
			if strings.HasSuffix(dictionaries.NameKey(part.Name), "value") {
				values = part.values(values)
			}
		}
		return kind, values
	}
	return "", nil
}

// values appends the text of the extension and of all below it.
func (e *Extension) values(to []string) []string {
	if e.Value != "" {
		to = append(to, e.Value)
	}
	for i := range e.Children {
		to = e.Children[i].values(to)
	}
	return to
}
