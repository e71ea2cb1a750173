package export

import (
	"strings"

	"searchd/catalog"
)

// IsRow reports whether the original text of a record is a row with the identifier and the title under an export's headings.
func IsRow(original string) bool {
	return strings.HasPrefix(original, `{"`+tableColumns[0].Heading+`":`) && strings.Contains(original, `,"`+tableColumns[1].Heading+`":`)
}

// Rows returns each row that a record may have in an export as CSV or xlsx, as a file of its own.
func Rows(r *catalog.Record) (rows [][]byte) {
	for _, view := range []*catalog.Record{r, restated(r), r.View(catalog.Public)} {
		if view != nil {
			rows = append(rows, table{}.probe(table{}.render(view)))
		}
	}
	return rows
}
