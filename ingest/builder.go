package ingest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"searchd/catalog"
	"searchd/dictionaries"
)

// builder fills one record, cleaning each value as its place requires.
type builder struct {
	record   *catalog.Record
	findings []Finding
	// titleName is how a message asks for a title in this format.
	titleName string
}

func newBuilder(standard, titleName string) *builder {
	return &builder{record: &catalog.Record{Standard: standard}, titleName: titleName}
}

func (b *builder) warn(line int, element, message string) {
	const most = 100 // a record with more is plainly of another kind
	if len(b.findings) < most {
		b.findings = append(b.findings, Finding{Line: line, Severity: Warning, Element: element, Message: message})
	}
}

// put stores text, which came from n, and reports whether it could. If the
// place is taken and mayOpen is true, the text starts the entity's next entry.
func (b *builder) put(p *place, n *node, text, label string, mayOpen bool) bool {
	values, problem := clean(p.path, text, n.listed)
	if problem != "" {
		b.warn(n.line, n.name, fmt.Sprintf("%s %s %s", label, quote(text), problem))
		return false
	}
	for _, value := range values {
		if !p.set(b.record, value) && (!mayOpen || p.entity == nil || !p.entity.open(b.record) || !p.set(b.record, value)) {
			return false
		}
	}
	if len(values) != 1 || values[0] != n.text {
		b.keepOriginal(p.path, n.text)
	}
	return true
}

func (b *builder) keepOriginal(path, text string) {
	b.record.Originals = append(b.record.Originals, catalog.Original{Field: path, Value: text})
}

// extend keeps a node as an extension of an entity, or of the record if entity is nil.
func (b *builder) extend(entity *place, n *node) {
	e := n.extension()
	if entity != nil && strings.HasPrefix(entity.path, "items") {
		extensions := &b.record.Items[len(b.record.Items)-1].Extensions
		*extensions = append(*extensions, e)
		return
	}
	if entity != nil {
		e.Within = entity.current(b.record)
	}
	b.record.Extensions = append(b.record.Extensions, e)
}

// finish settles what depends on several values.
func (b *builder) finish() *catalog.Record {
	r := b.record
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
		b.settle(prefix+"sharing.type", &entries[i].Type, catalog.SharingType(entries[i].Type))
	}
	return distinct(entries)
}

func (b *builder) settleOpening(prefix string, entries []catalog.Opening) []catalog.Opening {
	for i := range entries {
		o := &entries[i]
		// Many portals give the type under 开放条件. A number there is a level of their own.
		if o.Type == "" && dictionaries.Value("opening", o.Condition) != "" && !isNumber(o.Condition) {
			o.Type, o.Condition = o.Condition, ""
		}
		b.settle(prefix+"opening.type", &o.Type, catalog.OpeningType(o.Type, o.Condition))
	}
	return distinct(entries)
}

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
