package draft

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/ingest/internal/clean"
	"searchd/ingest/internal/columns"
	"searchd/internal/metadata/fieldpath"
	"searchd/internal/metadata/profile"
	"searchd/internal/text/message"
)

// Builder fills one record, cleaning each value as its field requires.
type Builder struct {
	Record *catalog.Record
	// Profile is set for XML. Columns is set for a row, and uses says what became of its values.
	Profile *profile.Profile
	columns *columns.Reader
	uses    []use
	Sheet   string
	Faults  []Fault
	// Finished is true for a record that needs no cleaning.
	Finished bool
	// identified is the row as it is read for its id, and identity what that gives.
	identified *catalog.Record
	identity   *Identity
}

// NewBuilder starts a record of a standard.
func NewBuilder(standard string) *Builder {
	return &Builder{Record: &catalog.Record{Standard: standard}}
}

// Note adds a fault to the record.
func (b *Builder) Note(f Fault) {
	const most = 200 // a record with more is plainly of another kind
	if len(b.Faults) < most {
		b.Faults = append(b.Faults, f)
	}
}

func (b *Builder) warn(line int, element string, text message.Text) {
	b.Note(Fault{Line: line, Severity: Warning, Element: element, Text: text})
}

// refuseUntitled rejects the record. Its other faults matter only to one who is mending it.
func (b *Builder) refuseUntitled(line int, keepOthers bool) {
	refusal := ErrorAt(line, message.New("no-title", message.New("title-column")))
	if b.Profile != nil {
		e := b.Profile.TitleElement
		refusal.Text, refusal.Element, refusal.Clause = message.New("no-title", e.Label()), e.Name, e.Citation
	}
	b.Faults = slices.DeleteFunc(b.Faults, func(f Fault) bool { return !keepOthers || f.Element == refusal.Element })
	b.Faults = slices.Insert(b.Faults, 0, *refusal)
}

// Put stores the values that were made of a node's text, and reports whether there was room.
// If the field is taken and mayOpen is true, a value starts the entity's next entry.
func (b *Builder) Put(p *fieldpath.Field, n *Node, values []string, mayOpen bool) bool {
	for _, value := range values {
		if !p.Set(b.Record, value) && (!mayOpen || p.Entity == nil || !p.Entity.Open(b.Record) || !p.Set(b.Record, value)) {
			return false
		}
	}
	if len(values) != 1 || values[0] != n.Text {
		b.keepOriginal(p.Path, n.Text)
	}
	return true
}

func (b *Builder) keepOriginal(path, text string) {
	b.Record.Originals = append(b.Record.Originals, catalog.Original{Field: path, Value: text})
}

// Extend keeps an extension of an entity, or of the record if entity is nil.
func (b *Builder) Extend(entity *fieldpath.Field, e catalog.Extension) {
	if entity != nil && strings.HasPrefix(entity.Path, "items") {
		extensions := &b.Record.Items[len(b.Record.Items)-1].Extensions
		*extensions = append(*extensions, e)
		return
	}
	if entity != nil {
		e.Within = entity.Current(b.Record)
	}
	b.Record.Extensions = append(b.Record.Extensions, e)
}

// ExtendEntity keeps an unknown child of the node that stands for an entity.
// Under the entity's name, an unknown part of a marking is still read as one.
func (b *Builder) ExtendEntity(entity *fieldpath.Field, parent, child *Node) {
	if entity != nil && entity.IsMarking() {
		b.Extend(entity.Entity, catalog.Extension{Name: parent.Name, Children: []catalog.Extension{child.Extension()}})
	} else {
		b.Extend(entity, child.Extension())
	}
}

// finish settles what depends on several values.
func (b *Builder) finish() *catalog.Record {
	r := b.Record
	if b.Finished {
		return r
	}
	for _, format := range r.FormatDetails {
		formats, _ := clean.FormatsOf(format.Type, false)
		if len(formats) == 0 && len(r.Formats) == 0 {
			formats, _ = clean.FormatsOf(format.Class, false)
		}
		r.Formats = append(r.Formats, formats...)
	}
	for _, maintenance := range r.Maintenance {
		r.Frequency = cmp.Or(r.Frequency, clean.FrequencyOf(maintenance.Frequency), maintenance.Frequency)
	}
	for _, group := range r.KeywordGroups {
		r.Keywords = append(r.Keywords, group.Keywords...)
	}
	r.Keywords, r.Formats = distinct(r.Keywords), distinct(r.Formats)
	placeBoxes(r, r.Extensions)
	r.Sharing, r.Opening = b.settleSharing("", r.Sharing), b.settleOpening("", r.Opening)
	for i := range r.Items {
		item := &r.Items[i]
		item.Sharing, item.Opening = b.settleSharing("items.", item.Sharing), b.settleOpening("items.", item.Opening)
	}
	r.ID = cmp.Or(r.MetadataID, r.ResourceID, r.ID)
	if as := b.identified; as != nil && as.Title != "" {
		r.ID, b.identity = cmp.Or(as.MetadataID, as.ResourceID, as.ID), new(identityOf(as))
	}
	return r
}

// warnOfDoubt says which marking hides the record by not being understood.
func (b *Builder) warnOfDoubt(line int) {
	isDoubted := func(r *catalog.Record) bool {
		reason := r.HiddenReason()
		return reason == "marking-unreadable" || (reason == "security-unrecognised" && b.Profile == nil) // a profile has its own check of the class
	}
	if b.Finished || !isDoubted(b.Record) {
		return
	}
	marking := catalog.Extension{Name: "密级"}
	for _, s := range b.Record.Security {
		marking.Value = cmp.Or(s.Class, s.Code)
	}
	for _, e := range b.Record.Extensions {
		if isDoubted(&catalog.Record{Extensions: []catalog.Extension{e}}) {
			for marking = e; len(marking.Children) == 1; {
				marking = marking.Children[0]
			}
			break
		}
	}
	// It says what the warning that the value is no type would, and more.
	b.Faults = slices.DeleteFunc(b.Faults, func(f Fault) bool {
		return f.Element == marking.Name && b.Profile == nil && (f.Text.Rule == "sharing-type" || f.Text.Rule == "opening-type")
	})
	if b.Profile == nil || !slices.ContainsFunc(b.Faults, func(f Fault) bool { return f.Element == marking.Name }) {
		b.warn(line, marking.Name, message.New("marking-unreadable", marking.Name, message.Quote(marking.Value)))
	}
}

func (b *Builder) settleSharing(prefix string, entries []catalog.Sharing) []catalog.Sharing {
	for i := range entries {
		s := &entries[i]
		b.settle(prefix+"sharing.type", &s.Type, catalog.SharingType(s.Type))
		for _, note := range []string{s.Condition, s.Method} {
			if s.Type == "" && b.Profile == nil && !isCode(note) {
				s.Type = catalog.SharingType(note) // a row may give its type under 共享方式
			}
		}
	}
	return distinct(entries)
}

func (b *Builder) settleOpening(prefix string, entries []catalog.Opening) []catalog.Opening {
	for i := range entries {
		o := &entries[i]
		// Many portals give the type under 开放条件. A number there is a level of their own.
		switch {
		case o.Type != "" || isCode(o.Condition):
		case dictionaries.Value("opening", o.Condition) != "":
			o.Type, o.Condition = o.Condition, ""
		case b.Profile == nil:
			o.Type = catalog.OpeningType(o.Condition, "")
		}
		b.settle(prefix+"opening.type", &o.Type, catalog.OpeningType(o.Type, o.Condition))
	}
	return distinct(entries)
}

// isCode reports whether text starts with a digit or a Latin letter, as 3 and L1 do.
func isCode(text string) bool { return text == "" || text[0] < utf8.RuneSelf }

func (b *Builder) settle(path string, value *string, settled string) {
	if *value != settled {
		b.keepOriginal(path, *value)
		*value = settled
	}
}

// IsNumber reports whether text is only digits and points, as a 序号 is.
func IsNumber(text string) bool {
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

// About starts a message on a node's value.
func About(rule string, n *Node, more ...any) message.Text {
	label := n.Name
	if n.Element != nil {
		label = n.Element.Label()
	}
	return message.New(rule, append([]any{label, message.Quote(n.Text)}, more...)...)
}
