package export

import (
	"cmp"
	"slices"
	"strings"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/internal/metadata/fieldpath"
	"searchd/internal/metadata/profile"
)

// The record has keywords, formats and the frequency twice: plainly, and in the
// fuller form that some standard gives them.

// withoutTwins returns a copy of the record that has each of those once, in the
// form that the target has a field for. Without a target that is the plain form.
func withoutTwins(r *catalog.Record, target *profile.Profile) *catalog.Record {
	c := *r
	if fills(target, "keyword_groups") {
		c.Keywords, c.KeywordGroups = nil, allKeywordGroups(r)
	} else {
		c.KeywordGroups = edited(r.KeywordGroups, func(g *catalog.KeywordGroup) { g.Keywords = nil })
	}
	if fills(target, "format_details") {
		c.Formats, c.FormatDetails = nil, allFormatDetails(r)
	} else {
		c.FormatDetails = edited(r.FormatDetails, func(f *catalog.Format) { f.Type = "" })
	}
	stated := slices.ContainsFunc(r.Maintenance, func(m catalog.Maintenance) bool { return m.Frequency != "" })
	switch {
	case !fills(target, "maintenance"):
		c.Maintenance = edited(r.Maintenance, func(m *catalog.Maintenance) { m.Frequency = "" })
	case stated:
		c.Frequency = ""
	case r.Frequency != "" && len(r.Maintenance) == 0 && r.Published != "":
		// JT/T 747 defines a release date as it does the date of publication.
		c.Frequency, c.Maintenance = "", []catalog.Maintenance{{Released: []string{r.Published}, Frequency: r.Frequency}}
	}
	return &c
}

func fills(target *profile.Profile, path string) bool {
	return target != nil && slices.ContainsFunc(target.Elements, func(e *profile.Element) bool { return e.FieldPath == path })
}

func edited[T any](list []T, edit func(*T)) []T {
	list = slices.Clone(list)
	for i := range list {
		edit(&list[i])
	}
	return list
}

func allKeywordGroups(r *catalog.Record) []catalog.KeywordGroup {
	grouped := map[string]bool{}
	for _, group := range r.KeywordGroups {
		for _, keyword := range group.Keywords {
			grouped[keyword] = true
		}
	}
	others := slices.DeleteFunc(slices.Clone(r.Keywords), func(keyword string) bool { return grouped[keyword] })
	return append(slices.Clip(r.KeywordGroups), catalog.KeywordGroup{Keywords: others})
}

func allFormatDetails(r *catalog.Record) []catalog.Format {
	details := slices.Clip(r.FormatDetails)
	if slices.ContainsFunc(details, func(f catalog.Format) bool { return f.Type != "" }) {
		return details // the plain formats were made from these
	}
	for _, name := range r.Formats {
		details = append(details, catalog.Format{Type: name})
	}
	return details
}

// converted returns a copy of the record with what it implies spelled out, for a standard other than its own.
func converted(r *catalog.Record, target *profile.Profile) *catalog.Record {
	c := *r
	c.Categories = edited(r.Categories, func(category *catalog.Category) {
		if topic, ok := category.Topic(); ok {
			category.Scheme, category.Code, category.Name = catalog.TopicScheme, topic.Code, cmp.Or(category.Name, topic.Name)
		}
	})
	if slices.ContainsFunc(target.Elements, func(e *profile.Element) bool { return e.Role != "" }) {
		c.Links = edited(r.Links, func(link *catalog.Link) { link.Role = cmp.Or(link.Role, "browse") })
	}
	return &c
}

// keepConditional states the type as the condition where there is none, since DB23 has only yes and no.
func keepConditional(o *catalog.Opening) {
	if o.Type == "有条件开放" && dictionaries.IsEmpty(o.Condition) {
		o.Condition = o.Type
	}
}

// noteUnused lists what a rendering left out of a record. The id is no content.
func (r *rendering) noteUnused(record *fieldpath.Entry) {
	record.Unused(func(name string, extension bool) {
		switch {
		case extension:
			r.noPlace = append(r.noPlace, "extensions: "+strings.ToValidUTF8(name, "?"))
		case name != "id":
			r.noPlace = append(r.noPlace, name)
		}
	})
}
