package ingest

import (
	"bytes"
	"embed"
	"fmt"
	"path"
	"strings"
	"sync"

	"github.com/pelletier/go-toml/v2"

	"searchd/dictionaries"
)

//go:embed profiles/*.toml
var profileFiles embed.FS

// profile is one metadata standard, as its data file gives it.
type profile struct {
	Standard string
	Title    string
	Root     string
	Elements []*element
	Codes    map[string][]code

	top          element // its children are the top-level elements
	titleElement *element
}

// element is an element or an entity of a standard.
type element struct {
	Path             string
	Chinese, English string
	Clause           string
	Type             string // "string", "date" or "entity"
	Required         bool
	Max              int // 0 for no limit
	Codes            string
	Place            string

	name     string // the short name
	place    *place
	codes    []code
	children []*element
	byKey    map[string]*element
}

type code struct {
	Code, Chinese, English string
}

var coreProfile = sync.OnceValue(func() *profile {
	data, err := profileFiles.ReadFile("profiles/gbt-21063.3.toml")
	if err != nil {
		panic(err)
	}
	p, err := parseProfile(data)
	if err != nil {
		panic(fmt.Errorf("embedded profile: %w", err))
	}
	return p
})

func parseProfile(data []byte) (*profile, error) {
	p := &profile{}
	if err := toml.NewDecoder(bytes.NewReader(data)).DisallowUnknownFields().Decode(p); err != nil {
		return nil, err
	}
	byPath := map[string]*element{".": &p.top}
	for _, e := range p.Elements {
		parent := byPath[path.Dir(e.Path)]
		e.name, e.place, e.codes = path.Base(e.Path), places()[e.Place], p.Codes[e.Codes]
		switch {
		case parent == nil:
			return nil, fmt.Errorf("%s comes before its entity", e.Path)
		case e.place == nil || e.place.isEntity() != (e.Type == "entity"):
			return nil, fmt.Errorf("%s: the record has no %s at %q", e.Path, e.Type, e.Place)
		case e.Codes != "" && e.codes == nil:
			return nil, fmt.Errorf("%s: there is no code table %s", e.Path, e.Codes)
		}
		byPath[e.Path] = e
		parent.add(e)
		if e.Place == "title" {
			p.titleElement = e
		}
	}
	if p.titleElement == nil {
		return nil, fmt.Errorf("no element has the place %q", "title")
	}
	return p, nil
}

func (p *profile) isRoot(name string) bool {
	return strings.EqualFold(name, p.Root)
}

func (e *element) add(child *element) {
	if e.byKey == nil {
		e.byKey = map[string]*element{}
	}
	e.children = append(e.children, child)
	e.byKey[child.name] = child
	for _, name := range []string{child.name, child.Chinese, child.English} {
		e.byKey[dictionaries.NameKey(name)] = child
	}
}

// child finds a child by its short, Chinese or English name, in any letter case.
func (e *element) child(name string) *element {
	if child := e.byKey[name]; child != nil {
		return child
	}
	return e.byKey[dictionaries.NameKey(name)]
}

// label names the element in a message.
func (e *element) label() string {
	return e.Chinese + " (" + e.name + ")"
}
