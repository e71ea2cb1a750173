package region

import (
	"strings"
	"sync"

	"searchd/dictionaries"
)

// Region is a province, a prefecture or a county.
type Region struct {
	// Code has six digits. Parent is the code of the region above, or "" for a province.
	Code, Name, Parent string
}

// A place is a row of the table of divisions. The zero place is the whole country.
type place int16

type level uint8

const (
	country level = iota
	province
	prefecture
	county
)

type division struct {
	Region
	parent place
	level  level
}

type divisions struct {
	rows   []division
	byCode map[string]place
}

var table = sync.OnceValue(func() *divisions {
	rows := dictionaries.Table("divisions")
	d := &divisions{rows: make([]division, 1, len(rows)+1), byCode: make(map[string]place, len(rows))}
	for _, row := range rows {
		next := division{Region: Region{Code: row[0], Name: row[1]}, level: province}
		if len(row) > 2 {
			next.Parent, next.parent, next.level = row[2], d.byCode[row[2]], county
			if strings.HasSuffix(next.Code, "00") {
				next.level = prefecture
			}
		}
		d.byCode[next.Code] = place(len(d.rows))
		d.rows = append(d.rows, next)
	}
	return d
})

// holds reports whether inner is outer or lies under it.
func (d *divisions) holds(outer, inner place) bool {
	for inner > outer { // parents come first in the table
		inner = d.rows[inner].parent
	}
	return inner == outer
}

// common returns the lowest place that holds both.
func (d *divisions) common(a, b place) place {
	for !d.holds(a, b) {
		a = d.rows[a].parent
	}
	return a
}

// ByCode returns the region that has a code.
func ByCode(code string) (Region, bool) {
	d := table()
	p := d.byCode[code]
	return d.rows[p].Region, p != 0
}

// Path returns the codes from a region's province down to itself, or nil for an unknown code.
func Path(code string) []string {
	d := table()
	var path [3]string
	at := len(path)
	for p := d.byCode[code]; p != 0; p = d.rows[p].parent {
		at--
		path[at] = d.rows[p].Code
	}
	return append([]string(nil), path[at:]...)
}

// FullName returns a region's name after the names of those above it, as in 浙江省杭州市余杭区,
// or "" for an unknown code.
func FullName(code string) string {
	d := table()
	name := ""
	for p := d.byCode[code]; p != 0; p = d.rows[p].parent {
		if !strings.HasPrefix(name, d.rows[p].Name) { // 唐山市汉沽管理区 says its city already
			name = d.rows[p].Name + name
		}
	}
	return name
}
