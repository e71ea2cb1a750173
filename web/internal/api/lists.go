package api

import (
	"net/http"
	"strings"

	"searchd/internal/metadata/facet"
	"searchd/query"
	"searchd/web/internal/oai"
	"searchd/web/internal/site"
)

type categories struct {
	Categories []query.FacetValue `json:"categories"`
}

func (s *server) categories(c *site.Call) error {
	topics, others, err := s.CategoryTrees(c)
	if err != nil {
		return err
	}
	return c.SendJSON(http.StatusOK, categories{append(topics, others...)})
}

type providers struct {
	Providers []query.FacetValue `json:"providers"`
}

func (s *server) providers(c *site.Call) error {
	all, err := s.AllOf(c, facet.Provider)
	if err != nil {
		return err
	}
	return c.SendJSON(http.StatusOK, providers{all})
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

func (s *server) profiles(c *site.Call) error {
	var all profiles
	for _, p := range s.Profiles {
		described := standard{Standard: p.Standard, Title: p.Title, Base: p.Base}
		for _, e := range p.Elements {
			one := element{Path: e.Path, Chinese: e.Chinese, English: e.English, Type: e.Type, Required: e.Required, Max: e.Max, Place: e.FieldPath}
			if e.Table != nil {
				one.Values = e.Spellings()
			}
			described.Elements = append(described.Elements, one)
		}
		all.Profiles = append(all.Profiles, described)
	}
	return c.SendJSON(http.StatusOK, all)
}

func (s *server) schema(c *site.Call) error {
	p := s.ProfileOf(c.ID)
	if p == nil {
		return &site.Problem{Status: http.StatusNotFound, Detail: "there is no such profile; they are " + strings.Join(s.Standards(), ", ")}
	}
	schema := p.XSD()
	if c.Values.Get("namespace") == "true" {
		schema = strings.Replace(schema, "<xs:schema ", `<xs:schema targetNamespace="`+oai.Namespace(p.Standard)+`" `, 1)
	}
	return c.Send(http.StatusOK, site.XMLType, []byte(schema))
}
