package web

import (
	"net/http"
	"slices"
	"strings"

	"searchd/catalog"
	"searchd/internal/metadata/facet"
	"searchd/internal/metadata/profile"
	"searchd/query"
	"searchd/web/internal/oai"
)

// allOf returns every value of a facet in the whole catalog.
func (s *server) allOf(c *call, name string) ([]query.FacetValue, error) {
	response, err := s.service.Search(c.Request().Context(), query.Request{Audience: c.audience, Size: 1, Facets: []string{name}, FacetSize: facet.AllValues})
	if err != nil {
		return nil, err
	}
	return response.Facets[name], nil
}

type categories struct {
	Categories []query.FacetValue `json:"categories"`
}

// categoryTrees returns all of GB/T 21063.4 in its own order, empty classes too, and then the other schemes in use.
func (s *server) categoryTrees(c *call) (topics, others []query.FacetValue, err error) {
	counted, err := s.allOf(c, facet.Category)
	counts := map[string]int{}
	for _, top := range counted {
		if !facet.IsTopic(top.Value) {
			others = append(others, top)
		}
		for _, v := range append(slices.Clip(top.Children), top) {
			counts[v.Value] = v.Count
		}
	}
	for _, topic := range facet.Topics() {
		v := query.FacetValue{Value: topic.Code, Label: topic.Name, Count: counts[topic.Code], Scheme: catalog.TopicScheme}
		if i := slices.IndexFunc(topics, func(top query.FacetValue) bool { return top.Value == topic.Parent }); i >= 0 {
			topics[i].Children = append(topics[i].Children, v)
		} else {
			topics = append(topics, v)
		}
	}
	return topics, others, err
}

func (s *server) apiCategories(c *call) error {
	topics, others, err := s.categoryTrees(c)
	if err != nil {
		return err
	}
	return c.json(http.StatusOK, categories{append(topics, others...)})
}

type providers struct {
	Providers []query.FacetValue `json:"providers"`
}

func (s *server) apiProviders(c *call) error {
	all, err := s.allOf(c, facet.Provider)
	if err != nil {
		return err
	}
	return c.json(http.StatusOK, providers{all})
}

type profiles struct {
	Profiles []standard `json:"profiles"`
}

type standard struct {
	Standard string    `json:"standard"`
	Title    string    `json:"title"`
	Base     string    `json:"base,omitempty"`
	Elements []element `json:"elements"`
}

type element struct {
	Path     string `json:"path"`
	Chinese  string `json:"chinese"`
	English  string `json:"english"`
	Type     string `json:"type"`
	Required bool   `json:"required"`
	// Max is 0 for any number.
	Max    int      `json:"max"`
	Place  string   `json:"place,omitempty"`
	Values []string `json:"values,omitempty"`
}

func (s *server) apiProfiles(c *call) error {
	var all profiles
	for _, p := range s.profiles {
		described := standard{Standard: p.Standard, Title: p.Title, Base: p.Base}
		for _, e := range p.Elements {
			one := element{Path: e.Path, Chinese: e.Chinese, English: e.English, Type: e.Type, Required: e.Required, Max: e.Max, Place: e.PlacePath}
			if e.Table != nil {
				one.Values = e.Spellings()
			}
			described.Elements = append(described.Elements, one)
		}
		all.Profiles = append(all.Profiles, described)
	}
	return c.json(http.StatusOK, all)
}

func (s *server) standards() (all []string) {
	for _, p := range s.profiles {
		all = append(all, p.Standard)
	}
	return all
}

func (s *server) profileOf(standard string) *profile.Profile {
	if i := slices.Index(s.standards(), standard); i >= 0 {
		return s.profiles[i]
	}
	return nil
}

func (s *server) apiSchema(c *call) error {
	p := s.profileOf(c.id)
	if p == nil {
		return &problem{Status: http.StatusNotFound, Detail: "there is no such profile; they are " + strings.Join(s.standards(), ", ")}
	}
	schema := p.XSD()
	if c.values.Get("namespace") == "true" {
		schema = strings.Replace(schema, "<xs:schema ", `<xs:schema targetNamespace="`+oai.Namespace(p.Standard)+`" `, 1)
	}
	return c.send(http.StatusOK, xmlType, []byte(schema))
}
