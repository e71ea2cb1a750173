package profile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"searchd/internal/text/message"
)

// Dictionary returns the profile's data dictionary as Markdown, under a heading
// of the given level. For an extension it is the document that step 7 of
// GB/T 21063.3, B.2.4 asks for: it also lists what was changed.
func (p *Profile) Dictionary(language string, level int) string {
	d := &dictionaryWriter{Profile: p, language: language}
	d.heading(level, fmt.Sprintf("%s (`%s`)", plain(p.Title), p.Standard))
	if p.Base != "" {
		d.heading(level+1, d.say("changes", p.Base))
		d.changes()
	}
	d.heading(level+1, d.say("elements"))
	d.elements()
	if len(p.Tables) > 0 {
		d.heading(level+1, d.say("code-tables"))
	}
	for _, t := range p.Tables {
		d.codes(t)
	}
	return strings.TrimPrefix(d.out.String(), "\n")
}

type dictionaryWriter struct {
	*Profile
	language string
	out      strings.Builder
}

// plain keeps a profile's text from being read as Markdown.
var plain = strings.NewReplacer("|", `\|`, "\n", " ", "\r", "", `\`, `\\`, "<", `\<`, "[", `\[`, "*", `\*`, "`", "\\`").Replace

func (d *dictionaryWriter) say(rule string, args ...any) string {
	text, _ := message.New(rule, args...).In(d.language)
	return text
}

func (d *dictionaryWriter) heading(level int, text string) {
	fmt.Fprintf(&d.out, "\n%s %s\n", strings.Repeat("#", level), text)
}

// table leaves out the columns that are empty in every row.
func (d *dictionaryWriter) table(headings []string, rows [][]string) {
	header, rule := make([]string, len(headings)), make([]string, len(headings))
	for i, heading := range headings {
		header[i], rule[i] = d.say(heading), "---"
	}
	for _, row := range slices.Concat([][]string{header, rule}, rows) {
		d.out.WriteString("\n|")
		for i, cell := range row {
			if slices.ContainsFunc(rows, func(other []string) bool { return other[i] != "" }) {
				d.out.WriteString(" " + plain(cell) + " |")
			}
		}
	}
	d.out.WriteString("\n")
}

func (d *dictionaryWriter) changes() {
	d.out.WriteString("\n")
	item := func(rule string, args ...any) { fmt.Fprintf(&d.out, "- %s\n", plain(d.say(rule, args...))) }
	for _, e := range d.Elements {
		if e.Added {
			item("change-added", e.Label())
		}
	}
	for _, c := range d.Changes {
		e := d.Element(c.Path)
		item("change-tightened", strings.TrimSuffix(strings.Join([]string{e.Label(), d.obligation(e), most(e), d.domain(e)}, ", "), ", "))
	}
	for _, t := range d.Tables {
		var added []string
		for _, c := range t.Entries {
			if c.Added {
				added = append(added, c.Chinese)
			}
		}
		if added != nil {
			item("change-codes", t.Name, strings.Join(added, "、"))
		}
	}
}

func (d *dictionaryWriter) elements() {
	var rows [][]string
	for _, e := range d.Elements {
		where := e.FieldPath
		switch {
		case e.Role != "":
			where += " (role " + e.Role + ")"
		case e.IsExtension():
			where = strings.Join(slices.Concat([]string{"extensions"},
				named("public", e.Public), named("searchable", e.Searchable), named("facet", e.Facet)), ", ")
		}
		rows = append(rows, []string{
			e.Path, e.Chinese, e.English, e.Definition, d.say("type-" + e.Type), d.obligation(e), most(e), d.domain(e), e.Example, where, e.Clause,
		})
	}
	d.table([]string{
		"short-name", "chinese-name", "english-name", "definition", "type", "obligation", "most", "domain", "example", "place", "clause",
	}, rows)
}

func named(name string, holds bool) []string {
	if holds {
		return []string{name}
	}
	return nil
}

func most(e *Element) string {
	if e.Max == 0 {
		return "N"
	}
	return strconv.Itoa(e.Max)
}

func (d *dictionaryWriter) obligation(e *Element) string {
	switch {
	case e.Required:
		return d.say("mandatory")
	case e.RequiredWhen != nil:
		return d.say("conditional", e.RequiredWhen.Element, strings.Join(e.RequiredWhen.Is, "、"))
	default:
		return d.say("optional")
	}
}

func (d *dictionaryWriter) domain(e *Element) string {
	parts := slices.Concat(named(e.Check, e.Check != ""), e.allPatterns())
	switch {
	case e.Only != nil:
		parts = append(parts, e.Table.Name+": "+strings.Join(e.Spellings(), "、"))
	case e.Table != nil && e.Table.Open:
		parts = append(parts, d.say("suggested", e.Table.Name))
	case e.Table != nil:
		parts = append(parts, e.Table.Name)
	}
	return strings.Join(parts, ", ")
}

// codes writes a table in full if its entries have definitions, and else as one line.
func (d *dictionaryWriter) codes(t *Table) {
	fmt.Fprintf(&d.out, "\n**%s**", t.Name)
	if t.Clause != "" {
		fmt.Fprintf(&d.out, " (%s)", plain(t.Clause))
	}
	var rows [][]string
	var brief []string
	for _, c := range t.Entries {
		code := strings.TrimSpace(c.Code + " " + c.Letters)
		rows, brief = append(rows, []string{code, c.Chinese, c.English, c.Definition}), append(brief, strings.TrimSpace(code+" "+c.Chinese))
	}
	if slices.ContainsFunc(t.Entries, func(c *Code) bool { return c.Definition != "" }) {
		d.out.WriteString("\n")
		d.table([]string{"code", "chinese-name", "english-name", "definition"}, rows)
	} else {
		fmt.Fprintf(&d.out, ": %s\n", plain(strings.Join(brief, ", ")))
	}
}
