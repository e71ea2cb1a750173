package derive

import (
	"strings"

	"searchd/catalog"
	"searchd/dictionaries"
)

// separator stands between the parts of the packed form. No UTF-8 has it.
const separator = "\xff"

// Pack returns what Of added to a record, in a form that an index can keep, so that no search has to work it out again.
func Pack(r *catalog.Record) string {
	var classes []string
	for _, c := range r.Categories {
		if c.Derived {
			classes = append(classes, c.Code)
		}
	}
	d := r.Derived
	return strings.Join(append([]string{strings.Join(classes, " "), d.Region.Code, d.Period.Begin, d.Period.End, d.Series}, d.Providers...), separator)
}

// Unpack is Of for a view of which Pack's form is at hand. It works out anew what that form lacks.
func Unpack(view *catalog.Record, packed string, local *dictionaries.Local) *catalog.Record {
	const fixed = 5 // parts before the providers
	parts := strings.Split(packed, separator)
	if len(parts) < fixed {
		return Of(view, local)
	}
	d := catalog.Derived{Region: regionNamed(parts[1]), Period: catalog.Period{Begin: parts[2], End: parts[3]}, Series: parts[4]}
	if len(parts) > fixed {
		d.Providers = parts[fixed:]
	}
	return with(view, strings.Fields(parts[0]), d)
}
