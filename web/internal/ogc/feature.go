package ogc

import (
	"cmp"
	"strings"

	"searchd/catalog"
	"searchd/web/internal/linkeddata"
	"searchd/web/internal/site"
)

const recordType = "dataset"

// feature is a record. What it does not state of its place and time is null.
type feature struct {
	ID         string     `json:"id"`
	Type       string     `json:"type"`
	Geometry   *geometry  `json:"geometry"`
	Time       *extent    `json:"time"`
	Properties properties `json:"properties"`
	Links      []ogcLink  `json:"links"`
}

type geometry struct {
	Type        string `json:"type"`
	Coordinates any    `json:"coordinates"`
}

type extent struct {
	Interval [2]string `json:"interval"`
}

type properties struct {
	Type        string     `json:"type"`
	Title       string     `json:"title"`
	Description string     `json:"description,omitempty"`
	Created     string     `json:"created,omitempty"`
	Updated     string     `json:"updated,omitempty"`
	Keywords    []string   `json:"keywords,omitempty"`
	ExternalIDs []external `json:"externalIds,omitempty"`
	Themes      []theme    `json:"themes,omitempty"`
	Formats     []format   `json:"formats,omitempty"`
	Contacts    []contact  `json:"contacts,omitempty"`
	Rights      string     `json:"rights,omitempty"`
}

type external struct {
	Value string `json:"value"`
}

type theme struct {
	Scheme   string    `json:"scheme"`
	Concepts []concept `json:"concepts"`
}

type concept struct {
	ID    string `json:"id"`
	Title string `json:"title,omitempty"`
}

type format struct {
	Name string `json:"name"`
}

type contact struct {
	Organization string   `json:"organization"`
	Roles        []string `json:"roles"`
}

func (s *server) featureOf(c *site.Call, r *catalog.Record) feature {
	f := feature{ID: r.ID, Type: "Feature", Geometry: geometryOf(r), Properties: propertiesOf(r), Links: []ogcLink{
		{Href: s.Under(c, itemsPath+"/")(r.ID), Rel: "self", Type: geoJSON},
		{Href: s.Root(c) + collectionPath, Rel: "collection", Type: plainJSON},
		{Href: s.Under(c, site.RecordPath)(r.ID), Rel: "alternate", Type: "text/html"},
	}}
	if period := cmp.Or(r.Period, r.Derived.Period); period != (catalog.Period{}) {
		f.Time = &extent{[2]string{cmp.Or(period.Begin, ".."), cmp.Or(period.End, "..")}}
	}
	for _, link := range linkeddata.Links(r) {
		f.Links = append(f.Links, ogcLink{Href: link, Rel: "describes"})
	}
	if origin := linkeddata.SafeURL(r.Origin.URL); origin != "" {
		f.Links = append(f.Links, ogcLink{Href: origin, Rel: "via"})
	}
	return f
}

func propertiesOf(r *catalog.Record) properties {
	p := properties{Type: recordType, Title: r.Title, Description: r.Abstract, Keywords: r.Keywords, Rights: strings.Join(linkeddata.Rights(r), "；")}
	if r.Published != "" {
		p.Created = r.Published + "T00:00:00Z"
	}
	if r.Date() != "" {
		p.Updated = r.Date() + "T00:00:00Z"
	}
	if r.ResourceID != "" {
		p.ExternalIDs = []external{{r.ResourceID}}
	}
	for _, c := range r.Categories {
		if topic, isTopic := c.Topic(); isTopic {
			c = catalog.Category{Scheme: catalog.TopicScheme, Code: topic.Code, Name: topic.Name}
		}
		if last := len(p.Themes) - 1; last < 0 || p.Themes[last].Scheme != c.Scheme {
			p.Themes = append(p.Themes, theme{Scheme: c.Scheme})
		}
		last := &p.Themes[len(p.Themes)-1]
		last.Concepts = append(last.Concepts, concept{cmp.Or(c.Code, c.Name), c.Name})
	}
	for _, name := range r.Formats {
		p.Formats = append(p.Formats, format{name})
	}
	for _, name := range linkeddata.Providers(r) {
		p.Contacts = append(p.Contacts, contact{name, []string{"publisher"}})
	}
	return p
}

// geometryOf cuts a box in two at the 180th meridian, as GeoJSON asks.
func geometryOf(r *catalog.Record) *geometry {
	var polygons [][][][2]float64
	add := func(west, south, east, north float64) {
		polygons = append(polygons, [][][2]float64{{{west, south}, {east, south}, {east, north}, {west, north}, {west, south}}})
	}
	for _, area := range r.Spatial {
		switch b, stated := catalog.ParseBox(area.Box); {
		case !stated:
		case b.West > b.East:
			add(b.West, b.South, 180, b.North)
			add(-180, b.South, b.East, b.North)
		default:
			add(b.West, b.South, b.East, b.North)
		}
	}
	switch len(polygons) {
	case 0:
		return nil
	case 1:
		return &geometry{"Polygon", polygons[0]}
	default:
		return &geometry{"MultiPolygon", polygons}
	}
}
