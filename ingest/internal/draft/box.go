package draft

import (
	"cmp"
	_ "embed" // for the names
	"slices"
	"strings"
	"sync"

	"searchd/catalog"
	"searchd/dictionaries"
)

//go:embed box_sides.tsv
var boxSides string

// sideOf has the place of each name in "west,south,east,north".
var sideOf = sync.OnceValue(func() map[string]int {
	places := map[string]int{}
	for place, row := range dictionaries.Rows(boxSides) {
		for name := range strings.FieldsSeq(row[0]) {
			places[name] = place
		}
	}
	return places
})

// placeBoxes gives a record a bounding box for each four sides that stand together among some extensions, which stay.
func placeBoxes(r *catalog.Record, extensions []catalog.Extension) {
	var sides [4]string
	for _, e := range extensions {
		place, isSide := sideOf()[e.Name[strings.LastIndexByte(e.Name, ':')+1:]]
		if !isSide {
			placeBoxes(r, e.Children)
			continue
		}
		if sides[place] = e.Value; len(e.Children) == 1 {
			sides[place] = cmp.Or(e.Value, e.Children[0].Value)
		}
		if slices.Contains(sides[:], "") {
			continue
		}
		box := catalog.Spatial{Box: strings.Join(sides[:], ",")}
		if _, sound := catalog.ParseBox(box.Box); sound && !slices.Contains(r.Spatial, box) {
			r.Spatial = append(r.Spatial, box)
		}
		sides = [4]string{}
	}
}
