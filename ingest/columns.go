package ingest

import (
	"fmt"
	"strings"
	"sync"

	"searchd/dictionaries"
	"searchd/internal/place"
)

// column says how a column's values are read.
type column struct {
	place *place.Place // nil for a column that is not known
	// scheme is set for a column of categories: their scheme, or topicColumn.
	scheme string
	// rank orders the columns of a row. Of two for one place, the lower wins.
	rank int
}

// columnTable has the known columns by the key of their name.
type columnTable map[string]column

var columns = sync.OnceValue(func() columnTable {
	table := columnTable{}
	add := func(name string, c column) {
		if key := dictionaries.NameKey(name); table[key].place == nil {
			c.rank = len(table)
			table[key] = c
		}
	}
	for _, row := range dictionaries.Table("columns") {
		path, scheme, _ := strings.Cut(row[0], ":")
		if path == "topics" {
			path, scheme = "categories", topicColumn
		}
		c := column{place: place.Find(path), scheme: scheme}
		if c.place == nil {
			panic(fmt.Sprintf("columns.tsv: the record has no place %q", path))
		}
		if scheme == "" {
			add(path, c)
		}
		for _, name := range strings.Fields(row[1]) {
			add(name, c)
		}
	}
	for _, path := range place.Paths() {
		add(path, column{place: place.Find(path)})
	}
	return table
})

// topicColumn is the scheme of a column that may hold classes of GB/T 21063.4.
const topicColumn = "topics"

// find returns the column of a name, in a row or in an object that stands for an entity.
func (t columnTable) find(entity *place.Place, name string) column {
	key := dictionaries.NameKey(name)
	c := t[key]
	if entity == nil {
		return c
	}
	if own := t[dictionaries.NameKey(entity.Path)+"."+key]; own.place != nil {
		return own
	}
	switch {
	case c.place == nil || c.scheme != "":
		return column{}
	case c.place.Path == "title":
		c.place = entity.Key
	case !strings.HasPrefix(c.place.Path, entity.Path+"."):
		// 共享类型 inside an item is the item's own.
		c.place = place.Find(entity.Path + "." + c.place.Path)
	}
	return c
}
