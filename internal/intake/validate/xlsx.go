package validate

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"

	"searchd/internal/formats/workbook"
	"searchd/internal/text/message"
)

// WriteXLSX writes the report as a workbook: a sheet with a row for each provider,
// and one with the findings, provider by provider.
func (r *Report) WriteXLSX(w io.Writer, language string) (err error) {
	book, err := workbook.New()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, book.Close()) }()
	word := func(rule string) string { return message.Word(language, rule) }
	column := func(rule string, width float64) workbook.Column {
		return workbook.Column{Heading: word(rule), Width: width}
	}
	score := func(name string, s Score) error {
		return book.Row(name, s.Records, s.Faulty, s.Errors, s.Warnings, workbook.Percent(s.Completeness))
	}

	err = book.Sheet(word("summary"), []workbook.Column{
		column("provider", 36), column("records", 10), column("faulty", 18), column("errors", 10), column("warnings", 10), column("completeness", 14),
	})
	for i := 0; err == nil && i < len(r.Providers); i++ {
		err = score(cmp.Or(r.Providers[i].Name, word("no-provider")), r.Providers[i].Score)
	}
	if err == nil {
		err = score(word("all-providers"), r.Score)
	}
	if err != nil {
		return err
	}

	err = book.Sheet(word("findings"), []workbook.Column{
		column("provider", 26), column("title", 32), column("id", 20), column("severity", 9), column("element", 16),
		column("problem", 60), column("remedy", 44), column("clause", 28), column("file", 24), column("line", 7),
	})
	findings := slices.Clone(r.Findings)
	slices.SortStableFunc(findings, func(a, b Finding) int { return strings.Compare(a.Provider, b.Provider) })
	for i := 0; err == nil && i < len(findings); i++ {
		f := findings[i]
		var line any
		if f.Line > 0 {
			line = f.Line
		}
		err = book.Row(cmp.Or(f.Provider, word("no-provider")), f.Title, f.ID, word(string(f.Severity)), f.Element,
			f.Message, f.Remedy, f.Clause, strings.TrimSpace(f.File+" "+f.Sheet), line)
	}
	if err != nil {
		return err
	}
	return book.Finish(w)
}

// ByProvider splits the report into one for each provider, so that none is sent another's findings.
func (r *Report) ByProvider() []*Report {
	findings := map[string][]Finding{}
	for _, finding := range r.Findings {
		findings[finding.Provider] = append(findings[finding.Provider], finding)
	}
	var reports []*Report
	for _, provider := range r.Providers {
		reports = append(reports, &Report{Score: provider.Score, Providers: []*ProviderScore{provider}, Findings: findings[provider.Name]})
		delete(findings, provider.Name)
	}
	if ofFiles := findings[""]; ofFiles != nil {
		reports = append(reports, &Report{Providers: []*ProviderScore{{}}, Findings: ofFiles})
	}
	return reports
}
