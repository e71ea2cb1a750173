package ledger

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/internal/derive/region"
)

// Correction is what staff have set one field to.
type Correction struct {
	Value string `json:"value"`
	// Stated is what the latest file has there. Disputed is true if a file has changed that since the correction.
	Stated   string `json:"stated"`
	Disputed bool   `json:"disputed"`
}

// field is one that can be corrected. Its value is text, with listSeparator between the parts of a list.
type field struct {
	name string
	// parse gives a value its one form.
	parse func(text string) (string, error)
	get   func(r *catalog.Record) string
	// set must not write into memory that the record shares.
	set     func(r *catalog.Record, value string)
	marking bool
}

const listSeparator = "；"

var fields = []field{
	{name: "title", parse: asItIs, get: func(r *catalog.Record) string { return r.Title }, set: func(r *catalog.Record, v string) { r.Title = v }},
	{name: "abstract", parse: asItIs, get: func(r *catalog.Record) string { return r.Abstract }, set: func(r *catalog.Record, v string) { r.Abstract = v }},
	{name: "keywords", parse: listOf(",，、", asItIs), get: func(r *catalog.Record) string { return strings.Join(r.Keywords, listSeparator) },
		set: func(r *catalog.Record, v string) { r.Keywords, r.KeywordGroups = strings.Split(v, listSeparator), nil }},
	{name: "category", parse: listOf(",，", parseClass), get: classesOf, set: setClasses},
	{name: "provider", parse: listOf("", asItIs), set: setProviders,
		get: func(r *catalog.Record) string {
			return joined(r.Providers, func(p catalog.Party) string { return p.Name })
		}},
	{name: "region", parse: parseRegion, set: setRegion,
		get: func(r *catalog.Record) string {
			return joined(r.Spatial, func(s catalog.Spatial) string { return s.Area })
		}},
	{name: "sharing", marking: true, set: setSharing, parse: oneOf(catalog.SharingType, Choices["sharing"]),
		get: func(r *catalog.Record) string {
			return joined(r.Sharing, func(s catalog.Sharing) string { return strings.TrimSpace(s.Type + " " + s.Condition + " " + s.Method) })
		}},
	{name: "opening", marking: true, set: setOpening, parse: oneOf(func(v string) string { return catalog.OpeningType(v, "") }, Choices["opening"]),
		get: func(r *catalog.Record) string {
			return joined(r.Opening, func(o catalog.Opening) string { return strings.TrimSpace(o.Type + " " + o.Condition) })
		}},
	{name: "security", marking: true, parse: oneOf(func(v string) string { return dictionaries.Value("security", v) }, Choices["security"]),
		get: func(r *catalog.Record) string {
			return joined(r.Security, func(s catalog.Security) string { return cmp.Or(s.Class, s.Code) })
		},
		set: func(r *catalog.Record, v string) { r.Security = []catalog.Security{{Class: v}} }},
}

// Choices has the values of the fields that take only a few. 秘密 erases the record.
var Choices = map[string][]string{
	"sharing": {"无条件共享", "有条件共享", "不予共享"}, "opening": {"无条件开放", "有条件开放", "不予开放"}, "security": {"公开", "内部", "秘密", "机密", "绝密"},
}

// Fields names those that can be corrected.
func Fields() (names []string) {
	for _, f := range fields {
		names = append(names, f.name)
	}
	return names
}

func fieldNamed(name string) (field, error) {
	if i := slices.IndexFunc(fields, func(f field) bool { return f.name == name }); i >= 0 {
		return fields[i], nil
	}
	return field{}, fmt.Errorf("%.40q is no field that can be corrected; those are %s", name, strings.Join(Fields(), ", "))
}

// Value returns what a record has in one of Fields.
func Value(r *catalog.Record, name string) string {
	f, _ := fieldNamed(name) // the caller has it from Fields
	return f.get(r)
}

// Edit is a change to the corrections of a record.
type Edit struct {
	// Set has values by the names of fields.
	Set map[string]string `json:"set,omitempty"`
	// Reset names the fields that go back to what was stated. "all" also brings back a record that was withdrawn or deleted.
	Reset []string `json:"reset,omitempty"`
}

// ResetAll is a value of Edit.Reset.
const ResetAll = "all"

// Parsed returns the edit with its values in their one form, or says what is wrong with it.
func (edit Edit) Parsed() (Edit, error) {
	if len(edit.Set)+len(edit.Reset) == 0 {
		return edit, errors.New("there is nothing to set or to reset")
	}
	for _, name := range edit.Reset {
		if _, err := fieldNamed(name); err != nil && name != ResetAll {
			return edit, err
		}
	}
	parsed := Edit{Set: map[string]string{}, Reset: edit.Reset}
	for _, name := range slices.Sorted(maps.Keys(edit.Set)) {
		const longest = 5000
		f, err := fieldNamed(name)
		text := strings.TrimSpace(strings.ReplaceAll(edit.Set[name], "\r\n", "\n"))
		control := func(r rune) bool { return unicode.IsControl(r) && (r != '\n' || name != "abstract") }
		switch {
		case err != nil:
			return edit, err
		case text == "":
			return edit, fmt.Errorf("the value of %s is empty; reset the field to have what was stated", name)
		case !utf8.ValidString(text) || utf8.RuneCountInString(text) > longest || strings.ContainsFunc(text, control):
			return edit, fmt.Errorf("the value of %s must be plain UTF-8 text of up to %d characters", name, longest)
		}
		if parsed.Set[name], err = f.parse(text); err != nil {
			return edit, fmt.Errorf("%s: %w", name, err)
		}
	}
	return parsed, nil
}

// Erases reports whether a parsed edit marks records 秘密 or above.
func (edit Edit) Erases() bool {
	return (&catalog.Record{Security: []catalog.Security{{Class: edit.Set["security"]}}}).Classified()
}

// Correct applies a parsed edit to an entry that has a stated record.
func (e *Entry) Correct(edit Edit) {
	kept := map[string]Correction{}
	maps.Copy(kept, e.Corrections)
	if slices.Contains(edit.Reset, ResetAll) {
		clear(kept)
		e.Absence = ""
	}
	for _, f := range fields {
		if slices.Contains(edit.Reset, f.name) {
			delete(kept, f.name)
		}
		value, set := edit.Set[f.name]
		if !set {
			continue
		}
		kept[f.name] = Correction{Value: value, Stated: f.get(e.Stated)}
		if f.marking && e.Floor != nil && f.strictness(e.Floor) > 0 {
			floor := *e.Floor
			f.set(&floor, value)
			e.Floor = &floor
		}
	}
	e.Corrections = kept
}

// reconcile holds the corrections against what is now stated. Its results are those of Restate.
func (e *Entry) reconcile() (disputed, overruled []string) {
	e.Corrections = maps.Clone(e.Corrections)
	for _, f := range fields {
		c, corrected := e.Corrections[f.name]
		if !corrected || f.get(e.Stated) == c.Stated {
			continue
		}
		with := *e.Stated
		f.set(&with, c.Value)
		c.Stated = f.get(e.Stated)
		c.Disputed = c.Stated != f.get(&with)
		if e.Corrections[f.name] = c; f.marking && f.strictness(e.Stated) > f.strictness(&with) {
			delete(e.Corrections, f.name)
			overruled = append(overruled, f.name)
		} else if c.Disputed {
			disputed = append(disputed, f.name)
		}
	}
	return disputed, overruled
}

// strictness is 2 for a marking that hides its record, 1 for one with conditions, and else 0.
func (f field) strictness(r *catalog.Record) int {
	alone := map[string]*catalog.Record{"sharing": {Sharing: r.Sharing}, "opening": {Opening: r.Opening}, "security": {Security: r.Security}}[f.name]
	switch {
	case alone.HiddenReason() != "":
		return 2
	case strings.Contains(f.get(alone), "有条件"):
		return 1
	default:
		return 0
	}
}

func asItIs(text string) (string, error) { return text, nil }

func joined[T any](list []T, text func(T) string) string {
	var parts []string
	for _, one := range list {
		if part := text(one); part != "" {
			parts = append(parts, part)
		}
	}
	return strings.Join(parts, listSeparator)
}

func listOf(separators string, parse func(string) (string, error)) func(string) (string, error) {
	return func(text string) (string, error) {
		var parts []string
		for part := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(";；"+separators, r) }) {
			part, err := parse(strings.TrimSpace(part))
			if err != nil {
				return "", err
			}
			if part != "" && !slices.Contains(parts, part) {
				parts = append(parts, part)
			}
		}
		if parts == nil {
			return "", errors.New("the list is empty")
		}
		return strings.Join(parts, listSeparator), nil
	}
}

func oneOf(read func(string) string, choices []string) func(string) (string, error) {
	return func(text string) (string, error) {
		if value := read(text); slices.Contains(choices, value) {
			return value, nil
		}
		return "", fmt.Errorf("%.40q is none of %s", text, strings.Join(choices, ", "))
	}
}

// parseClass gives a class as its code and name, such as "ZCC00 矿藏".
func parseClass(text string) (string, error) {
	code, _, _ := strings.Cut(text, " ")
	for _, c := range []catalog.Category{{Code: code}, {Name: text}} {
		if class, known := c.Topic(); known {
			return class.Code + " " + class.Name, nil
		}
	}
	return "", fmt.Errorf("%.40q is no code or name of a class of GB/T 21063.4", text)
}

func classesOf(r *catalog.Record) string {
	return joined(r.Categories, func(c catalog.Category) string {
		class, _ := c.Topic()
		return strings.TrimSpace(class.Code + " " + class.Name)
	})
}

func setClasses(r *catalog.Record, value string) {
	var classes []catalog.Category
	for class := range strings.SplitSeq(value, listSeparator) {
		code, name, _ := strings.Cut(class, " ")
		classes = append(classes, catalog.Category{Scheme: catalog.TopicScheme, Code: code, Name: name})
	}
	for _, c := range r.Categories {
		if _, isClass := c.Topic(); !isClass {
			classes = append(classes, c)
		}
	}
	r.Categories = classes
}

// setProviders keeps how each provider is reached, by its name or else by its place in the list.
func setProviders(r *catalog.Record, value string) {
	names := strings.Split(value, listSeparator)
	providers := make([]catalog.Party, len(names))
	for i, name := range names {
		if same := slices.IndexFunc(r.Providers, func(p catalog.Party) bool { return p.Name == name }); same >= 0 {
			providers[i] = r.Providers[same]
		} else if i < len(r.Providers) && !slices.Contains(names, r.Providers[i].Name) {
			providers[i] = r.Providers[i]
		}
		providers[i].Name = name
	}
	r.Providers = providers
}

func parseRegion(text string) (string, error) {
	code, err := region.Parse(text)
	// A few names are read as those of the regions above them.
	if read, _ := region.Of(region.Text{Areas: []string{region.FullName(code)}}, ""); read != code {
		return code, err
	}
	return region.FullName(code), err
}

// setRegion states an area, which is the strongest of all that a record's region is derived from.
func setRegion(r *catalog.Record, value string) {
	extents := []catalog.Spatial{{Area: value}}
	for _, s := range r.Spatial {
		if s.Area = ""; s != (catalog.Spatial{}) {
			extents = append(extents, s)
		}
	}
	r.Spatial = extents
}

// setSharing keeps the stated condition and method, unless they forbid what the type allows.
func setSharing(r *catalog.Record, value string) {
	s := catalog.Sharing{Type: value}
	if len(r.Sharing) > 0 {
		if notes := (catalog.Sharing{Condition: r.Sharing[0].Condition, Method: r.Sharing[0].Method}); (&catalog.Record{Sharing: []catalog.Sharing{notes}}).HiddenReason() == "" {
			s.Condition, s.Method = notes.Condition, notes.Method
		}
	}
	r.Sharing = []catalog.Sharing{s}
}

func setOpening(r *catalog.Record, value string) {
	o := catalog.Opening{Type: value}
	if len(r.Opening) > 0 && (&catalog.Record{Opening: []catalog.Opening{{Condition: r.Opening[0].Condition}}}).HiddenReason() == "" {
		o.Condition = r.Opening[0].Condition
	}
	r.Opening = []catalog.Opening{o}
}
