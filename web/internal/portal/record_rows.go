package portal

import (
	"cmp"
	"net/url"
	"slices"
	"strings"

	"searchd/catalog"
	"searchd/internal/metadata/facet"
	"searchd/internal/metadata/fieldpath"
	"searchd/internal/metadata/profile"
	"searchd/web/internal/linkeddata"
	"searchd/web/internal/site"
)

// row is one field of a record as a page shows it.
type row struct {
	Label string
	Cells []cell
	// Inline puts short values side by side.
	Inline bool
}

// cell is one value, and what belongs to it.
type cell struct {
	Text, URL, Note, Tone string
	Details               []row
}

// The fields in the order of the page. Title, abstract, links and items have places of their own.
var (
	accessFields = []string{"sharing", "opening", "use_constraints", "security"}
	basicFields  = []string{
		"providers", "categories", "keywords", "keyword_groups", "formats", "format_details", "size", "frequency", "published", "updated", "period",
		"spatial", "coordinate_systems", "languages", "lineage", "services", "maintenance", "version", "resource_id", "metadata_id", "maintainers",
	}
	itemFields = []string{
		"items.name", "items.data_type", "items.data_format", "items.sensitivity",
		"items.sharing.type", "items.sharing.condition", "items.sharing.method", "items.opening.type", "items.opening.condition",
	}
)

// describer words the fields of a record of one profile, which is nil for a row of a table.
type describer struct {
	*Portal
	profile *profile.Profile
}

// element returns the profile's one element for a place, or nil.
func (d describer) element(is func(*profile.Element) bool) *profile.Element {
	if d.profile == nil {
		return nil
	}
	found := slices.DeleteFunc(slices.Clone(d.profile.Elements), func(e *profile.Element) bool { return !is(e) })
	if len(found) != 1 {
		return nil
	}
	return found[0]
}

func (d describer) elementAt(path string) *profile.Element {
	return d.element(func(e *profile.Element) bool { return e.FieldPath == path })
}

// fieldTexts turns a place into the key of its text. Parties have the same fields, and an item the same terms as a record.
var fieldTexts = strings.NewReplacer("providers.", "party.", "maintainers.", "party.", "items.sharing", "sharing", "items.opening", "opening")

// label is the standard's own in Chinese. Its English names are identifiers, and no words for a page.
func (d describer) label(path string) string {
	if e := d.elementAt(path); e != nil && d.language == chinese {
		return e.Chinese
	}
	return d.FieldLabel(path)
}

// FieldLabel names a field of a record, by its path, in words that belong to no standard.
func (p *Portal) FieldLabel(path string) string { return p.T("field." + fieldTexts.Replace(path)) }

// named returns the name for a code of an element's table, and any other text as it is.
func named(e *profile.Element, text string) string {
	if e != nil && e.Table != nil {
		if code := e.Table.Find(text); code != nil && code.HasCode(text) && code.Chinese != text {
			return code.Chinese + "（" + text + "）"
		}
	}
	return text
}

func (d describer) cell(v *fieldpath.Value) cell {
	c := cell{Text: named(d.elementAt(v.Field.Path), v.Text)}
	switch path := strings.TrimPrefix(v.Field.Path, "items."); path {
	case "keywords":
		c.URL = d.URL(site.SearchPath, url.Values{facet.Keyword: {v.Text}})
	case "name":
		c.URL = d.URL(site.SearchPath, url.Values{facet.Item: {v.Text}})
	case "sharing.type", "opening.type":
		c.Text, c.Tone = d.value(v.Text), tone(v.Text)
	case "formats":
		c.Text = strings.ToUpper(v.Text)
	case "languages":
		c.Text = cmp.Or(texts()[d.language]["language."+strings.ToLower(v.Text)], v.Text)
	case "frequency":
		c.Text = d.value(v.Text)
	}
	return c
}

// rows puts the derived ones after the categories.
func (d describer) rows(r *catalog.Record, derived []row) (access, basics []row) {
	root := fieldpath.Split(r)
	rowsOf := func(paths []string) (rows []row) {
		for _, path := range paths {
			p, next := fieldpath.Find(path), row{Label: d.label(path), Inline: slices.Contains([]string{"keywords", "formats", "languages"}, path)}
			switch {
			case path == "categories":
				next.Cells = d.categories(r)
			case path == "keyword_groups" && !root.Has(fieldpath.Find("keyword_groups.thesaurus")): // these two would only repeat another row
			case path == "formats" && len(r.FormatDetails) == len(r.Formats):
			case p.IsEntity():
				for _, entry := range root.EntriesOf(p) {
					next.Cells = append(next.Cells, d.entity(entry))
				}
			default:
				for _, v := range root.At(p) {
					next.Cells = append(next.Cells, d.cell(v))
				}
			}
			if path == "providers" {
				d.withFullNames(next.Cells, r)
			}
			if next.Cells != nil {
				rows = append(rows, next)
			}
			if path == "categories" {
				rows = append(rows, derived...)
			}
		}
		return rows
	}
	basics = rowsOf(basicFields)
	plain := func(label, text string) { basics = append(basics, row{Label: d.T(label), Cells: []cell{{Text: text}}}) }
	if d.profile != nil {
		plain("field.standard", d.profile.Title)
	}
	if plain("field.source", r.Source); r.ID != r.MetadataID && r.ID != r.ResourceID {
		plain("field.id", r.ID)
	}
	if r.Origin.URL != "" {
		basics = append(basics, row{Label: d.T("field.origin"), Cells: []cell{{Text: r.Origin.URL, URL: linkeddata.SafeURL(r.Origin.URL)}}})
	}
	return rowsOf(accessFields), basics
}

// entity heads an entry with the value that names it, if it has one, and lists the others under their labels.
func (d describer) entity(entry *fieldpath.Entry) (c cell) {
	headed := !slices.Contains([]string{"period", "maintenance", "keyword_groups"}, entry.Field.Path)
	for _, v := range entry.Values {
		label := d.label(v.Field.Path)
		switch last := len(c.Details) - 1; {
		case headed && v.Field == entry.Field.Key:
			c = d.cell(v)
		case headed && c.Details == nil && strings.HasSuffix(v.Field.Path, ".code") && strings.HasPrefix(d.cell(v).Text, c.Text+"（"),
			headed && c.Text == "" && strings.HasSuffix(v.Field.Path, ".code") && d.cell(v).Text != v.Text:
			c = d.cell(v) // the code's name is the heading
		case last >= 0 && c.Details[last].Label == label:
			c.Details[last].Cells = append(c.Details[last].Cells, d.cell(v))
		default:
			c.Details = append(c.Details, row{Label: label, Cells: []cell{d.cell(v)}})
		}
	}
	return c
}

// categories names each with what is above it, as in 国土资源、能源 › 矿藏.
func (d describer) categories(r *catalog.Record) (cells []cell) {
	for _, c := range r.Categories {
		value := facet.CategoryValue(c)
		node := facet.DescribeCategory(value)
		next := cell{Text: d.value(node.Label), URL: d.topicURL(value), Note: strings.TrimSpace(c.SchemeCode + " " + c.Code)}
		if node.Parent != "" {
			next.Text = d.value(facet.DescribeCategory(node.Parent).Label) + " › " + node.Label
		}
		if c.Name != "" && c.Name != node.Label {
			next.Note = strings.TrimSpace(c.Name + " " + next.Note)
		}
		if c.Derived {
			next.Note = d.T("derived")
		}
		if value != "" {
			cells = append(cells, next)
		}
	}
	return cells
}

func (d describer) extensionRows(extensions []catalog.Extension) (rows []row) {
	for _, e := range extensions {
		declared := d.element(func(element *profile.Element) bool { return element.Name == e.Name && e.Label != "" })
		rows = append(rows, row{Label: cmp.Or(e.Label, e.Name), Cells: []cell{{Text: named(declared, e.Value), Details: d.extensionRows(e.Children)}}})
	}
	return rows
}

type itemTable struct {
	Label   string
	Columns []string
	// Rows has the values of each item in each column.
	Rows [][][]cell
}

// items has a column only for what some item states.
func (d describer) items(r *catalog.Record) itemTable {
	root := fieldpath.Split(r)
	table, entries := itemTable{Label: d.label("items"), Rows: make([][][]cell, len(r.Items))}, root.EntriesOf(fieldpath.Find("items"))
	for _, path := range itemFields {
		if p := fieldpath.Find(path); root.Has(p) {
			table.Columns = append(table.Columns, d.label(path))
			for i, entry := range entries {
				var cells []cell
				for _, v := range entry.At(p) {
					cells = append(cells, d.cell(v))
				}
				table.Rows[i] = append(table.Rows[i], cells)
			}
		}
	}
	if slices.ContainsFunc(r.Items, func(item catalog.Item) bool { return len(item.Extensions) > 0 }) {
		table.Columns = append(table.Columns, d.T("extensions"))
		for i, item := range r.Items {
			table.Rows[i] = append(table.Rows[i], []cell{{Details: d.extensionRows(item.Extensions)}})
		}
	}
	return table
}
