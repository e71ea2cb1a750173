package importer

import (
	"fmt"
	"slices"

	"searchd/ingest"
	"searchd/internal/intake/ledger"
)

// Caps on the lists in a summary. The counts are always whole.
const (
	maxFindings       = 1000 // of each severity
	maxExtensionNames = 200
)

// Summary accounts for a load: Read is the sum of the four counts after it.
type Summary struct {
	Read      int `json:"read"`
	Created   int `json:"created"`
	Updated   int `json:"updated"`
	Unchanged int `json:"unchanged"`
	Rejected  int `json:"rejected"`
	Warnings  int `json:"warnings"`

	// Hidden counts the loaded records that the public cannot see, and
	// HiddenReasons splits it by catalog.Record.HiddenReason.
	Hidden        int            `json:"hidden"`
	HiddenReasons map[string]int `json:"hidden_reasons"`
	// HiddenItems counts the hidden items of the other loaded records.
	HiddenItems int `json:"hidden_items"`
	// Tightened and Erased count stored records that a rejected update restricted.
	Tightened int `json:"tightened"`
	Erased    int `json:"erased"`
	// Deleted counts the records that replacing their source deleted, and NotDeleted those that it
	// would have, had nothing failed and the operator agreed.
	Deleted    int `json:"deleted"`
	NotDeleted int `json:"not_deleted"`

	// Spared counts the records that replacing left, since they are another delivery's.
	Spared int `json:"spared"`
	// Lacking counts the records of a source that its new edition does not have, and Lacks lists the first.
	Lacking int    `json:"lacking"`
	Lacks   []Lack `json:"lacks"`

	// Load is the number by which the load can be undone. It is 0 in a dry run.
	Load int64 `json:"load"`
	// Closed and Opened count the stored records that the public now sees less or more of, in any source.
	Closed int `json:"closed"`
	Opened int `json:"opened"`
	// Followed counts the updated records whose rows have another title, provider or link, and no id.
	Followed int `json:"followed"`
	// Held counts the unchanged rows that were passed over, since staff have removed or replaced what they say.
	Held int `json:"held"`
	// Editions has the files whose rows are mostly another source's.
	Editions []Edition `json:"editions"`
	// Changes is filled in a dry run.
	Changes        []ledger.Effect `json:"changes,omitempty"`
	ChangesOmitted int             `json:"changes_omitted,omitzero"`

	Files int `json:"files"`
	// FailedFiles counts the files that could not be read whole.
	FailedFiles int `json:"failed_files"`
	// Extensions counts, by name, the elements and columns that had no field in the record,
	// and that no profile declares.
	Extensions map[string]int `json:"extensions"`

	// Regions says where each source that was loaded into lies.
	Regions []SourceRegion `json:"regions"`

	Findings        []ingest.Finding `json:"findings"`
	FindingsOmitted int              `json:"findings_omitted"`
	errors          int
	// passedOver is true if a sheet or an element that may hold records was not read.
	passedOver bool
}

func newSummary() Summary {
	return Summary{HiddenReasons: map[string]int{}, Extensions: map[string]int{}, Regions: []SourceRegion{}, Lacks: []Lack{}, Editions: []Edition{}, Findings: []ingest.Finding{}}
}

// Failed reports whether anything was rejected or could not be read.
func (s *Summary) Failed() bool {
	return s.Rejected > 0 || s.FailedFiles > 0
}

// passingOver has the rules that say that something which may hold records was not read.
var passingOver = []string{"table-headless", "table-unknown", "table-no-header", "sheet-passed-over", "sheet-no-resources", "rows-hidden", "not-a-record"}

func (s *Summary) note(finding ingest.Finding) {
	s.passedOver = s.passedOver || slices.Contains(passingOver, finding.Rule)
	count := &s.errors
	if finding.Severity == ingest.Warning {
		count = &s.Warnings
	}
	if *count++; *count <= maxFindings {
		s.Findings = append(s.Findings, finding)
	} else {
		s.FindingsOmitted++
	}
}

// count adds a row once its transaction is committed.
func (s *Summary) count(r *row) {
	s.Read++
	switch r.outcome {
	case created:
		s.Created++
	case updated:
		s.Updated++
	case unchanged, repeated:
		s.Unchanged++
	case tightened:
		s.Tightened++
	case erased:
		s.Erased++
	}
	if r.Rejected() {
		s.Rejected++
		return
	}
	if r.held {
		s.Held++
	}
	if r.outcome == repeated || r.held {
		return
	}
	if reason := r.Record.HiddenReason(); reason != "" {
		s.Hidden++
		s.HiddenReasons[reason]++
	} else {
		s.HiddenItems += hiddenItems(r.Record)
	}
	for _, e := range r.Record.Extensions {
		if e.Label == "" && (s.Extensions[e.Name] > 0 || len(s.Extensions) < maxExtensionNames) {
			s.Extensions[e.Name]++
		}
	}
}

// Outcome is the load in the audit log.
func (s *Summary) Outcome() string {
	return fmt.Sprintf("load %d: %d created, %d updated, %d unchanged, %d rejected, %d tightened, %d erased, %d deleted",
		s.Load, s.Created, s.Updated, s.Unchanged, s.Rejected, s.Tightened, s.Erased, s.Deleted)
}
