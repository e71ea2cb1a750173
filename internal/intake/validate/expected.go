package validate

import (
	_ "embed" // for expected.tsv
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/internal/metadata/fieldpath"
	"searchd/internal/metadata/profile"
	"searchd/internal/text/message"
)

//go:embed expected.tsv
var expectedSource string

// expectation is a row of expected.tsv.
type expectation struct {
	weight    int
	regulated bool
	name      string
	fields    []*fieldpath.Field
	names     []string
}

var expectations = sync.OnceValue(func() (all []expectation) {
	for _, row := range dictionaries.Rows(expectedSource) {
		row = append(row, "")
		e := expectation{regulated: row[1] == "yes", name: row[2], names: strings.Fields(row[4])}
		e.weight, _ = strconv.Atoi(row[0]) // a test checks the weights' sum
		for _, path := range strings.Fields(row[3]) {
			e.fields = append(e.fields, fieldpath.Find(path))
		}
		all = append(all, e)
	}
	return all
})

func (e expectation) isMet(r *catalog.Record, parts *fieldpath.Entry) bool {
	return slices.ContainsFunc(e.fields, parts.Has) || len(extensionsNamed(r, e.names...)) > 0
}

// isMoot is true for the way and condition of sharing what is not shared, and the condition of what is shared freely.
func (e expectation) isMoot(r *catalog.Record) bool {
	return (e.fields[0].Path == "sharing.method" && isShared(r, "不予共享")) ||
		(e.fields[0].Path == "sharing.condition" && !isShared(r, "有条件共享") && (isShared(r, "不予共享") || isShared(r, "无条件共享")))
}

func isShared(r *catalog.Record, sharingType string) bool {
	return slices.ContainsFunc(r.Sharing, func(s catalog.Sharing) bool { return s.Type == sharingType })
}

// extensionsNamed returns the extensions that have content, and a name or label that ends in one of names.
func extensionsNamed(r *catalog.Record, names ...string) (found []*catalog.Extension) {
	for e := range r.AllExtensions() {
		named := slices.ContainsFunc(names, func(name string) bool {
			key := dictionaries.NameKey(name)
			return strings.HasSuffix(dictionaries.NameKey(e.Name), key) || strings.HasSuffix(dictionaries.NameKey(e.Label), key)
		})
		if named && (len(e.Children) > 0 || !dictionaries.IsEmpty(e.Value)) {
			found = append(found, e)
		}
	}
	return found
}

// Completeness returns the share of what is expected of a record that it states, and the Chinese names of
// the rest. For a standard that is its top-level elements, of which the mandatory count twice.
func Completeness(r *catalog.Record, profiles profile.Set) (share float64, lacked []string) {
	stated, total, parts := 0, 0, fieldpath.Split(r)
	count := func(name string, weight int, met bool) {
		if total += weight; met {
			stated += weight
		} else {
			lacked = append(lacked, name)
		}
	}
	if i := slices.IndexFunc(profiles, func(p *profile.Profile) bool { return p.Standard == r.Standard }); i < 0 {
		for _, e := range expectations() {
			count(e.name, e.weight, e.isMoot(r) || e.isMet(r, parts))
		}
	} else {
		for _, e := range profiles[i].Top.Children {
			if e.Required {
				count(e.Chinese, 2, states(parts, e))
			} else {
				count(e.Chinese, 1, states(parts, e))
			}
		}
	}
	return float64(stated) / float64(total), lacked
}

func states(record *fieldpath.Entry, e *profile.Element) bool {
	switch {
	case e.IsExtension():
		return slices.ContainsFunc(record.Extensions, func(extension *fieldpath.Extension) bool { return extension.Name == e.Name })
	case e.Type == profile.Entity:
		return slices.ContainsFunc(e.Children, func(child *profile.Element) bool { return states(record, child) })
	default:
		return record.Has(e.Field)
	}
}

const regulation = "政务数据共享条例, 第十三条, 第十五条"

// legalBasis is how a law, a regulation or a decision is named.
var legalBasis = regexp.MustCompile(`《.+》|[^无办方做依合非违]法(第|规定|$|[,，。;；、])|条例|办法|决定|〔\d+〕\d+号`)

type breach struct {
	element string
	text    message.Text
}

// checkRegulation returns what an entry lacks of what the regulation requires.
func checkRegulation(r *catalog.Record, parts *fieldpath.Entry) (breaches []breach) {
	for _, e := range expectations() {
		if e.regulated && !e.isMoot(r) && !e.isMet(r, parts) {
			breaches = append(breaches, breach{e.name, message.New("regulation", e.name)})
		}
	}
	if !isShared(r, "不予共享") {
		return breaches
	}
	justified := slices.ContainsFunc(r.Sharing, func(s catalog.Sharing) bool { return legalBasis.MatchString(s.Condition) }) ||
		slices.ContainsFunc(extensionsNamed(r, "依据", "理由", "原因", "共享条件", "shaCon"), func(e *catalog.Extension) bool {
			return legalBasis.MatchString(e.Value)
		})
	if !justified {
		breaches = append(breaches, breach{"共享条件", message.New("regulation-refusal")})
	}
	return breaches
}
