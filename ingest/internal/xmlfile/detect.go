package xmlfile

import (
	"slices"
	"strings"
	"unicode"

	"searchd/dictionaries"
	"searchd/ingest/internal/draft"
	"searchd/internal/metadata/profile"
)

// What counts for a profile when a record's standard is detected.
const (
	valueWeight = 4
	// Every standard names its categories its own way, and requires them.
	categoryWeight = 3 * valueWeight
	// A short name, spelled exactly, tells SDS's catename from GB/T 21063.3's cateName.
	spellingWeight = 1
	rootWeight     = 6
	formWeight     = 100
)

// detect returns the profile that finds a field for the most of a record. Of
// equals it is the first, unless a later one is to be preferred to that.
func detect(profiles profile.Set, record *draft.Node, inFieldValues bool) *profile.Profile {
	var best *profile.Profile
	most := -1
	for _, p := range profiles {
		score := 0
		for _, n := range record.Children {
			score += topLevelFit(p, n)
		}
		if strings.EqualFold(record.Name, p.Root) {
			score += rootWeight
		}
		if inFieldValues && p.FieldValues {
			score += formWeight
		}
		if !slices.ContainsFunc(record.Children, func(n *draft.Node) bool { return p.Top.Child(n.Key()) == p.TitleElement }) {
			score /= 4 // it would reject the record
		}
		if score > most || (score == most && p.Prefer && p.Base == best.Standard) {
			best, most = p, score
		}
	}
	return best
}

func topLevelFit(p *profile.Profile, n *draft.Node) int {
	e, role := topLevelElement(p, n)
	switch {
	case e == nil:
		return 0
	case role == stray && !e.Loose:
		return min(fit(e, n), valueWeight/2)
	default:
		return fit(e, n)
	}
}

func fit(e *profile.Element, n *draft.Node) int {
	score := 0
	if n.Name == e.Name {
		score = spellingWeight
	}
	switch isEntity := e.Type == profile.Entity; {
	case isEntity != n.HasElements() && e.Parts == nil:
		return 1
	case !isEntity && strings.HasPrefix(e.FieldPath, "categories."):
		return score + categoryWeight
	case !isEntity:
		return score + valueWeight
	}
	for _, child := range n.Children {
		if element := e.Child(child.Key()); element != nil {
			score += fit(element, child)
		}
	}
	return score
}

// recordSigns has the names that show an element to be a record, in any of some profiles.
type recordSigns struct {
	roots    []string
	topLevel map[string]sign // by the key of a name
}

type sign struct{ title, entity bool }

func newRecordSigns(profiles profile.Set) recordSigns {
	signs := recordSigns{topLevel: map[string]sign{}}
	for _, p := range profiles {
		signs.roots = append(signs.roots, p.Root)
		for _, e := range p.Top.Children {
			for _, name := range append([]string{e.Name, e.TextName, e.Chinese, e.English}, e.Aliases...) {
				// A wrapper too may have a <title> and a <version>.
				if name != "" && (name == e.Name || !isPlainWord(name)) {
					key := dictionaries.NameKey(name)
					signs.topLevel[key] = sign{title: e == p.TitleElement, entity: e.Type == profile.Entity || signs.topLevel[key].entity}
				}
			}
		}
	}
	return signs
}

// isPlainWord reports whether a name is one English word of some length, not several or an abbreviation.
func isPlainWord(name string) bool {
	return len(name) > 4 && !strings.ContainsFunc(name[1:], func(r rune) bool { return r > unicode.MaxASCII || unicode.IsUpper(r) })
}

func (s recordSigns) isRoot(name string) bool {
	return slices.ContainsFunc(s.roots, func(root string) bool { return strings.EqualFold(root, name) })
}
