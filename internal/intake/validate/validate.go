// Package validate reads files without storing them, and reports what is wrong
// with them by provider. It does not know what a catalog already holds.
package validate

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"searchd/dictionaries"
	"searchd/ingest"
	"searchd/internal/intake/filelist"
	"searchd/internal/metadata/fieldpath"
	"searchd/internal/metadata/profile"
	"searchd/internal/storage/store"
	"searchd/internal/text/message"
)

// Options are the choices of one validation.
type Options struct {
	// Reading says how to take each file. Its File and Validate are set here.
	Reading ingest.Options
	// Profiles are the ones that Reading has.
	Profiles profile.Set
	// Local has the aliases of providers. It may be nil.
	Local *dictionaries.Local
	// Regulation also checks for the fields that 政务数据共享条例 requires.
	Regulation bool
	// OnFinding, if set, is given the findings, which the report then does not keep.
	OnFinding func(Finding)
}

// Finding is a finding, and the record that it is about.
type Finding struct {
	ingest.Finding
	ID       string `json:"id,omitempty"`
	Title    string `json:"title,omitempty"`
	Provider string `json:"provider,omitempty"`
}

// Score sums up some records.
type Score struct {
	Records int `json:"records"`
	// Faulty counts the records that have an error or a warning.
	Faulty   int `json:"faulty"`
	Errors   int `json:"errors"`
	Warnings int `json:"warnings"`
	// Completeness is the mean share of the expected fields that the records state, from 0 to 1.
	Completeness float64 `json:"completeness"`

	stated float64 // the sum of those shares
}

// ProviderScore is the Score of the records that name one provider first.
type ProviderScore struct {
	// Name is "" for the records that name none.
	Name string `json:"name"`
	Score
}

// Report is the result of a validation.
type Report struct {
	// Valid is true if there is no error and no warning.
	Valid bool `json:"valid"`
	Files int  `json:"files"`
	Score
	// Standards counts the records by the profile that read them.
	Standards map[string]int   `json:"standards"`
	Providers []*ProviderScore `json:"providers"`
	Findings  []Finding        `json:"findings"`
}

type validator struct {
	Options
	report    Report
	providers map[string]*ProviderScore
	ids       map[string]sighting
}

// sighting is the first record with an id.
type sighting struct {
	file   string
	line   int
	digest store.Digest
}

// Files validates what filelist.List found. An error means that ctx ended, or that the options are wrong.
func Files(ctx context.Context, files []filelist.File, options Options) (*Report, error) {
	options.Reading.Validate = true
	v := &validator{Options: options, providers: map[string]*ProviderScore{}, ids: map[string]sighting{}}
	v.report = Report{Standards: map[string]int{}, Providers: []*ProviderScore{}, Findings: []Finding{}}
	for _, file := range files {
		refusal, err := file.Read(v.Reading, nil, func(reading ingest.Options, r io.Reader) error { return v.file(ctx, reading, r) })
		if err != nil {
			return nil, err
		}
		if refusal != nil {
			if refusal.Severity == ingest.Warning {
				refusal.Severity = ingest.Note // a document beside the catalogs is no fault of theirs
			}
			v.note(Finding{Finding: *refusal})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(v.providers)) {
		v.report.Providers = append(v.report.Providers, v.providers[name])
	}
	v.report.Valid = v.report.Errors+v.report.Warnings == 0
	return &v.report, nil
}

func (v *validator) file(ctx context.Context, options ingest.Options, r io.Reader) error {
	findings, err := ingest.Read(r, options, func(entry ingest.Entry) error { return cmp.Or(v.record(entry), ctx.Err()) })
	for _, finding := range findings {
		v.note(Finding{Finding: finding})
	}
	v.report.Files++
	return err
}

func (v *validator) record(entry ingest.Entry) error {
	r, about, stated := entry.Record, Finding{}, 0.0
	add := func(element, clause string, severity ingest.Severity, text message.Text) {
		where := ingest.Finding{File: entry.File, Sheet: entry.Sheet, Line: entry.Line, Record: entry.Number, Severity: severity, Element: element, Clause: clause}
		entry.Findings = append(entry.Findings, filelist.Worded(where, text, v.Reading.Language))
	}
	if !r.Classified() { // nothing of such a record is repeated, not even whose it is
		about.ID, about.Title = r.ID, r.Title
		stated, _ = Completeness(r, v.Profiles)
		if len(r.Providers) > 0 {
			about.Provider = v.Local.Provider(r.Providers[0].Name)
		}
		if v.Regulation && !entry.Rejected() {
			for _, b := range checkRegulation(r, fieldpath.Split(r)) {
				add(b.element, regulation, ingest.Warning, b.text)
			}
		}
	}
	if r.ID != "" && !entry.Rejected() {
		anonymous := *r
		anonymous.Source = ""
		content, err := store.Encode(&anonymous)
		if err != nil {
			return err
		}
		if first, seen := v.ids[r.ID]; !seen {
			v.ids[r.ID] = sighting{entry.File, entry.Line, content.Digest}
		} else if first.digest != content.Digest {
			add("", "", ingest.Error, message.New("id-repeated", message.Quote(r.ID), fmt.Sprintf("%s:%d", first.file, first.line)))
		}
	}

	provider := v.providers[about.Provider]
	if provider == nil {
		provider = &ProviderScore{Name: strings.Clone(about.Provider)}
		v.providers[provider.Name] = provider
	}
	v.report.Standards[r.Standard]++
	v.report.count(entry.Findings, stated)
	provider.count(entry.Findings, stated)
	for _, about.Finding = range entry.Findings {
		provider.tally(about.Severity)
		v.note(about)
	}
	return nil
}

func (v *validator) note(finding Finding) {
	if v.report.tally(finding.Severity); v.OnFinding != nil {
		v.OnFinding(finding)
	} else {
		v.report.Findings = append(v.report.Findings, finding)
	}
}

func (s *Score) count(findings []ingest.Finding, stated float64) {
	s.Records++
	s.stated += stated
	s.Completeness = math.Round(1000*s.stated/float64(s.Records)) / 1000
	if slices.ContainsFunc(findings, func(f ingest.Finding) bool { return f.Severity != ingest.Note }) {
		s.Faulty++
	}
}

func (s *Score) tally(severity ingest.Severity) {
	switch severity {
	case ingest.Error:
		s.Errors++
	case ingest.Warning:
		s.Warnings++
	}
}
