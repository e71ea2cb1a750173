package table

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"searchd/dictionaries"
	"searchd/ingest/internal/columns"
	"searchd/ingest/internal/draft"
	"searchd/internal/formats/workbook"
	"searchd/internal/metadata/fieldpath"
	"searchd/internal/text/message"
)

// This file decides what a table is, from its first rows, before any of them is read.

// sampledRows is how many rows decide.
const sampledRows = headerWithin + 100

// kind is what a table is.
type kind string

const (
	aList         kind = "list"
	aForm         kind = "form"
	itemsOfOthers kind = "items"
	aDictionary   kind = "dictionary"
	aTally        kind = "tally"
	nothing       kind = "nothing"
)

func (k kind) isRead() bool { return k != aTally && k != nothing }

// CheckKinds says what is wrong with the kinds that a mapping gives to sheets.
func CheckKinds(kinds map[string]string) error {
	for _, name := range slices.Sorted(maps.Keys(kinds)) {
		if !slices.Contains([]kind{aList, aForm, itemsOfOthers, aDictionary, aTally, nothing}, kind(kinds[name])) {
			return fmt.Errorf("the sheet %q is said to be %q; use list, form, items, dictionary, tally or nothing", name, kinds[name])
		}
	}
	return nil
}

func givenKind(f *draft.File, sheet string) kind {
	return kind(cmp.Or(f.Sheets[cmp.Or(sheet, path.Base(strings.ReplaceAll(f.Name, `\`, "/")))], f.Sheets["*"]))
}

// layout is what a table has been taken for.
type layout struct {
	kind kind
	// header and samples are set for a table with headings, and labels for a form.
	header  *header
	samples []*columns.Sample
	labels  *formLayout
	// describes is true if the rows say more of a resource than its name and its items.
	describes bool
	// refusal says why it is not read, if it is not.
	refusal message.Text
}

func (t *table) decide(rows []*tableRow) *layout {
	sound := soundRows(rows)
	if t.given != "" && !t.given.isRead() {
		return &layout{kind: t.given}
	}
	if t.given == "" || t.given == aForm {
		if labels := t.columns.findForm(sound, t.given == aForm); labels != nil && labels.isHelp && t.given == "" {
			return &layout{kind: nothing, refusal: message.New("sheet-no-resources")}
		} else if labels != nil {
			return &layout{kind: aForm, labels: labels}
		}
	}
	h := t.columns.findHeader(sound)
	if h == nil {
		h = t.columns.byPosition(sound)
	}
	if h == nil || t.given == aForm || isTooWide(rows, sound, h) {
		return t.refuse(rows)
	}
	l := &layout{header: h}
	t.weigh(l, sound[h.last+1:])
	if l.kind = cmp.Or(t.given, t.kindOf(l)); t.ofOthers && h.has("items.name") {
		l.kind = itemsOfOthers
	}
	switch {
	case l.kind == aTally:
		l.refusal = message.New("sheet-tally")
	case l.kind == nothing || (l.kind != itemsOfOthers && !h.has("title")):
		l.kind, l.refusal = nothing, l.whyNothing()
	case l.kind != aList:
		t.giveColumnsToItems(l)
	}
	return l
}

// weigh corrects the columns by the values below them.
func (t *table) weigh(l *layout, below []*tableRow) {
	h, below := l.header, t.columns.untilNextTable(below)
	for i, heading := range h.headings {
		s := &columns.Sample{Name: heading.name, Column: heading.Column}
		for _, row := range below {
			if cell := cellAt(row, i); !dictionaries.IsEmpty(cell) && row.MergingOf(i)&workbook.FromLeft == 0 && !heading.tick {
				s.Values = append(s.Values, cell)
			}
		}
		l.samples = append(l.samples, s)
	}
	t.findItemNames(l)
	columns.Weigh(l.samples, len(below))
	best := -1
	for i, s := range l.samples {
		heading := &h.headings[i]
		if heading.Column = s.Column; s.Fills("title") && (best < 0 || s.Rank < l.samples[best].Rank) {
			best = i
		}
		heading.key = s.Fills("title", "resource_id", "metadata_id", "id") || (!s.IsOfItem() && isKeyName(s.Name)) || columns.Is("serial", s.Name)
	}
	if best >= 0 {
		h.anchor = slices.IndexFunc(h.headings, func(h heading) bool { return h.Fills("title") })
	}
	l.describes = h.hasSure("providers.name", "abstract", "keywords", "frequency", "links.url", "published")
}

// findItemNames takes a column like 名称 or 字段 for the items' names, where the types of items stand beside it.
func (t *table) findItemNames(l *layout) {
	typed := t.given == itemsOfOthers || t.given == aDictionary || slices.ContainsFunc(l.samples, func(s *columns.Sample) bool {
		return t.columns.Find(fieldpath.Find("items"), s.Name).Fills("items.data_type") && (s.Mostly(isDataType) || (s.Holds("data-type") && slices.ContainsFunc(s.Values, isDataType)))
	})
	isItem := func(s *columns.Sample) bool {
		return s.Fills("title") && s.IsVague() && !isKeyName(s.Name) && (typed || (hasOwnerPrefix(l.samples) && !l.header.hasSure("abstract")))
	}
	for _, s := range l.samples {
		if columns.Is("owner-title", s.Name) && s.Field == nil && s.By == "" && l.header.has("items.name") {
			s.Column = s.ReadAs("title")
		}
	}
	if l.header.has("items.name", "items") || t.given == aList || (!l.header.hasSure("title") && l.header.has("providers.name", "links.url", "frequency") && t.given == "") {
		return
	}
	for i, s := range l.samples {
		if isItem(s) {
			s.Column = s.ReadAs("items.name")
			l.header.headings[i].Column = s.Column
		}
	}
}

// hasOwnerPrefix reports whether a column says in so many words that it names another resource, as 所属资源代码 does.
func hasOwnerPrefix(samples []*columns.Sample) bool {
	return slices.ContainsFunc(samples, func(s *columns.Sample) bool { return isKeyName(s.Name) && columns.Is("owner-prefix", s.Name) })
}

func (t *table) kindOf(l *layout) kind {
	h := l.header
	switch hasItems := h.has("items.name", "items"); {
	case hasItems && !h.has("title"):
		return itemsOfOthers
	case h.has("items.name") && !l.describes && !h.hasSure("title") && columns.Is("table-name", h.headings[h.anchor].name):
		return aDictionary
	case !hasItems && l.isTally():
		return aTally
	case t.inDocument && !l.isSure():
		return nothing
	default:
		return aList
	}
}

// isSure reports whether a table is about resources, by more than a column like 名称.
func (l *layout) isSure() bool {
	return l.kind == aForm || l.describes || l.header.hasSure("title", "resource_id", "metadata_id", "sharing.type", "opening.type", "security.class", "abstract") ||
		l.header.has("abstract", "items", "items.name")
}

// isTally reports whether the rows count resources by department or by kind.
func (l *layout) isTally() bool {
	if l.header.has("abstract", "links.url", "formats", "frequency", "keywords", "resource_id", "metadata_id") {
		return false
	}
	counts, numbers, ofBodies := 0, 0, false
	for _, s := range l.samples {
		switch isNumeric := s.Mostly(number.MatchString); {
		case s.Field != nil && s.Field.IsMarking() && len(s.Values) > 0:
			return false
		case s.Fills("title"):
			ofBodies = ofBodies || s.Holds("organisation")
		case isNumeric && columns.Is("tally", s.Name):
			counts++
		case isNumeric && !columns.Is("serial", s.Name) && !s.Fills("id"):
			numbers++
		}
	}
	sure := l.header.hasSure("title")
	return (ofBodies && counts > 0) || (!sure && (counts > 0 && !l.header.has("providers.name") || ofBodies && numbers > 0))
}

var number = regexp.MustCompile(`^-?[\d,]*\.?\d+\s*[%％个条项]?$`)

// giveColumnsToItems leaves to the resource only the columns that name it, or that can describe nothing else.
func (t *table) giveColumnsToItems(l *layout) {
	for i := range l.header.headings {
		h := &l.header.headings[i]
		isNumbering := columns.Is("serial", h.name) || (h.Fills("id") && !isKeyName(h.name))
		switch {
		case h.key && !isNumbering, h.Fills("providers.name") && !h.IsVague(), h.isMarking() && columns.Is("of-resource", h.name):
		case l.describes && h.Field != nil && !h.isMarking() && !isNumbering && !h.IsVague() && !itemWords.MatchString(dictionaries.NameKey(h.name)):
		case h.Fills("abstract") && columns.Is("of-resource", h.name):
		default:
			h.key, l.samples[i].Doubt = false, ""
			t.columns.giveToItem(h)
		}
	}
	if first := slices.IndexFunc(l.header.headings, func(h heading) bool { return h.key }); first >= 0 && !l.header.has("title") {
		l.header.anchor = min(first, l.header.anchor)
	}
}
