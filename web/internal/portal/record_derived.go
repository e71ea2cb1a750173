package portal

import (
	"net/url"
	"strings"
	"time"

	"searchd/catalog"
	"searchd/internal/derive"
	"searchd/internal/derive/topic"
	"searchd/internal/metadata/facet"
	"searchd/web/internal/site"
)

// derivedRows has what was worked out about a record, each value marked as such. Staff are also told why.
func (p *Portal) derivedRows(r *catalog.Record, audience catalog.Audience) (rows []row) {
	var why derive.Reasons
	if audience == catalog.Internal {
		why = derive.Why(r, p.Local())
	}
	if len(why.Words) > 0 {
		rows = append(rows, row{Label: p.T("deciding-words"), Cells: p.decidingWords(why.Words)})
	}
	if region := r.Derived.Region; region.Code != "" {
		c := cell{Text: region.Name, URL: p.URL(site.SearchPath, url.Values{facet.Region: {region.Code}}), Note: p.T("derived")}
		if why.Region != "" {
			c.Note = p.T("derived-from", p.T("reason."+string(why.Region)))
		}
		rows = append(rows, row{Label: p.T("facet.region"), Cells: []cell{c}})
	}
	if period := r.Derived.Period; period != (catalog.Period{}) {
		rows = append(rows, row{Label: p.FieldLabel("period"), Cells: []cell{{Text: spanText(period), Note: p.T("derived")}}})
	}
	return rows
}

// decidingWords has a cell for each class.
func (p *Portal) decidingWords(words []topic.Reason) (cells []cell) {
	for i, word := range words {
		if i == 0 || words[i-1].Code != word.Code {
			cells = append(cells, cell{Text: p.value(facet.DescribeCategory(word.Code).Label)})
		}
		cells[len(cells)-1].Note += " " + p.T("word-in", word.Word, p.T("reason."+string(word.Field)))
	}
	return cells
}

// spanText writes whole years and months as such.
func spanText(period catalog.Period) string {
	begin, end := period.Begin, period.End
	next, _ := time.Parse(time.DateOnly, end)
	for _, unit := range []string{"-01-01", "-01"} {
		if (begin == "" || strings.HasSuffix(begin, unit)) && (end == "" || strings.HasSuffix(next.AddDate(0, 0, 1).Format(time.DateOnly), unit)) {
			begin, end = begin[:max(0, len(begin)-len(unit))], end[:max(0, len(end)-len(unit))]
			break
		}
	}
	if begin == end {
		return begin
	}
	return strings.TrimSpace(begin + " – " + end)
}

// withFullNames links each provider to its page, and says its full name where the record states another.
func (p *Portal) withFullNames(cells []cell, r *catalog.Record) {
	full := r.Derived.Providers
	for i := range cells {
		if cells[i].Text == "" || len(full) == 0 {
			continue
		}
		if cells[i].URL = p.providerURL(full[0]); full[0] != cells[i].Text {
			cells[i].Note = p.T("full-name", full[0])
		}
		full = full[1:]
	}
}
