package topic

import (
	"sync"

	"searchd/dictionaries"
)

// class is the place of a class or subclass in dictionaries/topics.tsv.
type class = uint8

// classTable is GB/T 21063.4, which has 154 entries.
type classTable struct {
	codes  []string
	parent [256]class // a top class is its own
	byCode map[string]class
}

var classes = sync.OnceValue(func() *classTable {
	table := &classTable{byCode: map[string]class{}}
	for i, row := range dictionaries.Table("topics") {
		table.codes = append(table.codes, row[0])
		table.byCode[row[0]], table.parent[i] = class(i), class(i)
		if len(row) > 2 && row[2] != "" {
			table.parent[i] = table.byCode[row[2]]
		}
	}
	return table
})

func (t *classTable) isTop(c class) bool { return t.parent[c] == c }
