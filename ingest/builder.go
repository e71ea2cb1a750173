package ingest

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/internal/metadata/fieldpath"
	"searchd/internal/metadata/profile"
	"searchd/internal/text/message"
)

// builder fills one record, cleaning each value as its place requires.
type builder struct {
	record *catalog.Record
	// profile is set for XML. Columns is set for a row, and uses says what became of its values.
	profile *profile.Profile
	columns *columnReader
	uses    []use
	sheet   string
	faults  []fault
	// finished is true for a record that needs no cleaning.
	finished bool
}

func newBuilder(standard string) *builder {
	return &builder{record: &catalog.Record{Standard: standard}}
}

func (b *builder) note(f fault) {
	const most = 200 // a record with more is plainly of another kind
	if len(b.faults) < most {
		b.faults = append(b.faults, f)
	}
}

func (b *builder) warn(line int, element string, text message.Text) {
	b.note(fault{line: line, severity: Warning, element: element, text: text})
}

// refuseUntitled rejects the record. Its other faults matter only to one who is mending it.
func (b *builder) refuseUntitled(line int, keepOthers bool) {
	refusal := errorAt(line, message.New("no-title", message.New("title-column")))
	if b.profile != nil {
		e := b.profile.TitleElement
		refusal.text, refusal.element, refusal.clause = message.New("no-title", e.Label()), e.Name, e.Citation
	}
	b.faults = slices.DeleteFunc(b.faults, func(f fault) bool { return !keepOthers || f.element == refusal.element })
	b.faults = slices.Insert(b.faults, 0, *refusal)
}

// put stores the values that were made of a node's text, and reports whether there was room.
// If the place is taken and mayOpen is true, a value starts the entity's next entry.
func (b *builder) put(p *fieldpath.Field, n *node, values []string, mayOpen bool) bool {
	for _, value := range values {
		if !p.Set(b.record, value) && (!mayOpen || p.Entity == nil || !p.Entity.Open(b.record) || !p.Set(b.record, value)) {
			return false
		}
	}
	if len(values) != 1 || values[0] != n.text {
		b.keepOriginal(p.Path, n.text)
	}
	return true
}

func (b *builder) keepOriginal(path, text string) {
	b.record.Originals = append(b.record.Originals, catalog.Original{Field: path, Value: text})
}

// extend keeps an extension of an entity, or of the record if entity is nil.
func (b *builder) extend(entity *fieldpath.Field, e catalog.Extension) {
	if entity != nil && strings.HasPrefix(entity.Path, "items") {
		extensions := &b.record.Items[len(b.record.Items)-1].Extensions
		*extensions = append(*extensions, e)
		return
	}
	if entity != nil {
		e.Within = entity.Current(b.record)
	}
	b.record.Extensions = append(b.record.Extensions, e)
}

// extendEntity keeps an unknown child of the node that stands for an entity.
// Under the entity's name, an unknown part of a marking is still read as one.
func (b *builder) extendEntity(entity *fieldpath.Field, parent, child *node) {
	if entity != nil && entity.IsMarking() {
		b.extend(entity.Entity, catalog.Extension{Name: parent.name, Children: []catalog.Extension{child.extension()}})
	} else {
		b.extend(entity, child.extension())
	}
}

// finish settles what depends on several values.
func (b *builder) finish() *catalog.Record {
	r := b.record
	if b.finished {
		return r
	}
	for _, format := range r.FormatDetails {
		formats, _ := formatsOf(format.Type, false)
		if len(formats) == 0 && len(r.Formats) == 0 {
			formats, _ = formatsOf(format.Class, false)
		}
		r.Formats = append(r.Formats, formats...)
	}
	for _, maintenance := range r.Maintenance {
		r.Frequency = cmp.Or(r.Frequency, frequencyOf(maintenance.Frequency), maintenance.Frequency)
	}
	for _, group := range r.KeywordGroups {
		r.Keywords = append(r.Keywords, group.Keywords...)
	}
	r.Keywords, r.Formats = distinct(r.Keywords), distinct(r.Formats)
	r.Sharing, r.Opening = b.settleSharing("", r.Sharing), b.settleOpening("", r.Opening)
	for i := range r.Items {
		item := &r.Items[i]
		item.Sharing, item.Opening = b.settleSharing("items.", item.Sharing), b.settleOpening("items.", item.Opening)
	}
	r.ID = cmp.Or(r.MetadataID, r.ResourceID, r.ID)
	return r
}

func (b *builder) settleSharing(prefix string, entries []catalog.Sharing) []catalog.Sharing {
	for i := range entries {
		s := &entries[i]
		b.settle(prefix+"sharing.type", &s.Type, catalog.SharingType(s.Type))
		for _, note := range []string{s.Condition, s.Method} {
			if s.Type == "" && b.profile == nil && !isCode(note) {
				s.Type = catalog.SharingType(note) // a row may give its type under 共享方式
			}
		}
	}
	return distinct(entries)
}

func (b *builder) settleOpening(prefix string, entries []catalog.Opening) []catalog.Opening {
	for i := range entries {
		o := &entries[i]
		// Many portals give the type under 开放条件. A number there is a level of their own.
		switch {
		case o.Type != "" || isCode(o.Condition):
		case dictionaries.Value("opening", o.Condition) != "":
			o.Type, o.Condition = o.Condition, ""
		case b.profile == nil:
			o.Type = catalog.OpeningType(o.Condition, "")
		}
		b.settle(prefix+"opening.type", &o.Type, catalog.OpeningType(o.Type, o.Condition))
	}
	return distinct(entries)
}

// isCode reports whether text starts with a digit or a Latin letter, as 3 and L1 do.
func isCode(text string) bool { return text == "" || text[0] < utf8.RuneSelf }

func (b *builder) settle(path string, value *string, settled string) {
	if *value != settled {
		b.keepOriginal(path, *value)
		*value = settled
	}
}

func isNumber(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsDigit(r) && r != '.' })
}

// distinct leaves out repeats and zero values, in place.
func distinct[T comparable](list []T) []T {
	if len(list) == 0 {
		return nil
	}
	var zero T
	seen := map[T]bool{zero: true}
	return slices.DeleteFunc(list, func(v T) bool {
		repeat := seen[v]
		seen[v] = true
		return repeat
	})
}
