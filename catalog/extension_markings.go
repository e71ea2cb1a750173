package catalog

import "strings"

// extensionRestriction finds the markings among extensions, at any depth.
func extensionRestriction(extensions []Extension) restriction {
	strictest := unrestricted
	var classes []Security
	for _, e := range extensions {
		kind, parts := e.marking()
		within := extensionRestriction(e.Children)
		if kind == "" {
			// A bare 机密 is a marking under any name, but too uncertain a one to erase for.
			bare := len(e.Value) == len("机密") && asserts(e.Value, markings().classified)
			strictest = max(strictest, within, restrictIf(bare, unknownClass),
				restrictIf(e.Value == notShared, unshared), restrictIf(e.Value == notOpen, closed))
			continue
		}
		// What is inside an item is the item's, and what is inside a marking is read below.
		strictest = max(strictest, ifClassified(within))
		for _, part := range parts {
			switch security := strings.HasPrefix(kind, "security"); {
			case security && part.Name != e.Name && markingKind(part.Name) == "":
				strictest = max(strictest, restrictionOf("security-grade", part.Value)) // {"id": 4} is no code
			case kind == "security" || kind == "security-code":
				classes = pairUp(classes, kind == "security-code" || markingKind(part.Name) == "security-code", part.Value)
			default:
				// A part of another name may be a remark, of which only a ban counts.
				r := restrictionOf(kind, part.Value)
				isValue := part.Name == e.Name || markingKind(part.Name) == "value" || markingKind(part.Name) == kind
				strictest = max(strictest, restrictIf(r != unreadable || isValue || isError(part.Value), r))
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

// marking returns the kind of marking that the extension is, by its own name or
// by a label among its children, and the parts of it that hold its values.
func (e *Extension) marking() (kind string, parts []Extension) {
	if kind = markingKind(e.Name); isMarking(kind) {
		return kind, e.texts(nil)
	}
	if labelled := markingKind(e.Label); isMarking(labelled) {
		return labelled, e.texts(nil)
	}
	if kind == "items" {
		return kind, nil
	}
	for _, label := range e.Children {
		if markingKind(label.Name) != "label" || !isMarking(markingKind(label.Value)) {
			continue
		}
		parts = (&Extension{Name: e.Name, Value: e.Value}).texts(nil)
		for _, child := range e.Children {
			if markingKind(child.Name) == "value" {
				parts = child.texts(parts)
			}
		}
		return markingKind(label.Value), parts
	}
	return "", nil
}

// isMarking tells markings from the other kinds of name in markings.tsv.
func isMarking(kind string) bool {
	return kind != "" && kind != "items" && kind != "label" && kind != "value"
}

// texts appends the extension and all below it, as far as they have text.
func (e *Extension) texts(to []Extension) []Extension {
	if e.Value != "" {
		to = append(to, *e)
	}
	for i := range e.Children {
		to = e.Children[i].texts(to)
	}
	return to
}
