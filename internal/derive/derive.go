package derive

import (
	"cmp"
	"slices"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/internal/derive/period"
	"searchd/internal/derive/provider"
	"searchd/internal/derive/region"
	"searchd/internal/derive/topic"
)

// Of returns a view of a record with all that is derived from it. The result shares memory with the view.
func Of(view *catalog.Record, local *dictionaries.Local) *catalog.Record {
	var classes []string
	if !statesClass(view) {
		classes = Classifier(local).Classify(topicText(view))
	}
	d := circumstances(view, local)
	d.Series = seriesOf(view, d)
	return with(view, classes, d)
}

// circumstances has where, who and when.
func circumstances(view *catalog.Record, local *dictionaries.Local) catalog.Derived {
	code, _ := region.Of(regionText(view), view.SourceRegion)
	d := catalog.Derived{Region: regionNamed(code), Providers: providersOf(view, code, local)}
	if view.Period == (catalog.Period{}) {
		span, _ := period.OfTitle(view.Title)
		d.Period = catalog.Period(span)
	}
	return d
}

func with(view *catalog.Record, classes []string, d catalog.Derived) *catalog.Record {
	r := *view
	r.Derived, r.Categories = d, slices.Clip(r.Categories)
	for _, code := range classes {
		class, _ := catalog.Category{Code: code}.Topic()
		r.Categories = append(r.Categories, catalog.Category{Scheme: catalog.TopicScheme, Code: code, Name: class.Name, Derived: true})
	}
	return &r
}

// Without returns a record as it was stated.
func Without(r *catalog.Record) *catalog.Record {
	stated := *r
	stated.Derived = catalog.Derived{}
	stated.Categories = slices.DeleteFunc(slices.Clone(r.Categories), func(c catalog.Category) bool { return c.Derived })
	return &stated
}

// AsStated returns a record with what was derived in the places where a provider would have stated it.
func AsStated(r *catalog.Record) *catalog.Record {
	stated := *r
	stated.Derived, stated.Period, stated.Categories = catalog.Derived{}, cmp.Or(r.Period, r.Derived.Period), slices.Clone(r.Categories)
	for i := range stated.Categories {
		stated.Categories[i].Derived = false
	}
	if r.Derived.Region.Name != "" && len(regionText(r).Areas) == 0 {
		stated.Spatial = append(slices.Clip(r.Spatial), catalog.Spatial{Area: r.Derived.Region.Name})
	}
	stated.Providers = slices.Clone(r.Providers)
	for i, names := 0, r.Derived.Providers; i < len(stated.Providers) && len(names) > 0; i++ {
		if stated.Providers[i].Name != "" {
			stated.Providers[i].Name, names = names[0], names[1:]
		}
	}
	return &stated
}

func statesClass(r *catalog.Record) bool {
	return slices.ContainsFunc(r.Categories, func(c catalog.Category) bool {
		_, isClass := c.Topic()
		return isClass && !c.Derived
	})
}

func topicText(r *catalog.Record) topic.Text {
	t := topic.Text{Title: r.Title, Abstract: r.Abstract, Keywords: r.Keywords, Providers: providerNames(r)}
	for _, item := range r.Items {
		t.Items = append(t.Items, item.Name)
	}
	for _, c := range r.Categories {
		if !c.Derived && (c.Scheme == catalog.PortalScheme || dictionaries.Value("topic-scheme", c.Scheme) != "") {
			t.Topics = append(t.Topics, c.Name)
		}
	}
	return t
}

func regionText(r *catalog.Record) region.Text {
	t := region.Text{Title: r.Title, Providers: providerNames(r)}
	for _, extent := range r.Spatial {
		if extent.Area != "" {
			t.Areas = append(t.Areas, extent.Area)
		}
	}
	return t
}

func regionNamed(code string) catalog.Coded {
	return catalog.Coded{Code: code, Name: region.FullName(code)}
}

func providerNames(r *catalog.Record) (names []string) {
	for _, p := range r.Providers {
		if p.Name != "" {
			names = append(names, p.Name)
		}
	}
	return names
}

// Providers returns the full name of each provider of a record that has a name.
func Providers(r *catalog.Record, local *dictionaries.Local) []string {
	return circumstances(r, local).Providers
}

// providersOf asks the operator's list twice, since it may have a name as it was stated or in full.
func providersOf(r *catalog.Record, recordRegion string, local *dictionaries.Local) []string {
	names := providerNames(r)
	for i, name := range names {
		names[i] = local.Provider(provider.FullName(local.Provider(name), r.SourceRegion, recordRegion))
	}
	return names
}
