package provider

import (
	"slices"
	"strings"
	"unicode/utf8"

	"searchd/internal/derive/region"
)

// The words by which a body says its level and leaves out its place, the longer first.
var levels = []string{"自治区", "自治州", "自治县", "地区", "省", "市", "州", "盟", "县", "旗", "区"}

// cutLevel splits 市统计局 into 市 and 统计局, and leaves 市场监督管理局 whole.
func (b *bodyLists) cutLevel(name string) (level, body string) {
	if _, word := b.cut("not-level", name); word || b.official[name] != "" {
		return "", name
	}
	for _, level := range levels {
		if body, ok := strings.CutPrefix(name, level); ok && body != "" {
			return level, body
		}
	}
	return "", name
}

func isProvince(code string) bool { return strings.HasSuffix(code, "0000") }

func isCounty(code string) bool { return code != "" && !strings.HasSuffix(code, "00") }

func nameOf(code string) string {
	r, _ := region.ByCode(code)
	return r.Name
}

func holds(outer, inner string) bool { return slices.Contains(region.Path(inner), outer) }

// isOwnName reports whether a written place is the region itself. A zone that lies in it
// (西海岸新区) and a district that it took in (崇文区) have bodies of their own.
func (b *bodyLists) isOwnName(written, code string) bool {
	name := nameOf(code)
	first, _ := utf8.DecodeRuneInString(name)
	return strings.HasSuffix(written, name) || strings.ContainsRune(written, first) && !b.endsAs("area", written)
}

// isOfLevel reports whether a region's bodies call themselves by a level's word.
func isOfLevel(code, level string) bool {
	name := nameOf(code)
	switch level {
	case "省", "自治区":
		return isProvince(code) && !strings.HasSuffix(name, "市")
	case "区":
		return isCounty(code) && strings.HasSuffix(name, level)
	}
	return strings.HasSuffix(name, level)
}

// ofLevel returns the region that a level's word means, or "". The source has the first say:
// 市统计局 in Ningbo is Ningbo's, even on a record about its county-level city 余姚市.
func ofLevel(level, source, record string) string {
	if source != "" && isOfLevel(source, level) {
		return source
	}
	codes := region.Path(source)
	if source == "" || holds(source, record) {
		codes = region.Path(record)
	}
	for _, code := range slices.Backward(codes) {
		if isOfLevel(code, level) {
			return code
		}
	}
	return ""
}

// placeName returns a region's name as its bodies write it. A district goes with its city,
// and so does any other name that two regions have.
func placeName(code string) string {
	r, _ := region.ByCode(code)
	if !isCounty(code) {
		return r.Name
	}
	if only, _ := region.Parse(r.Name); only == code && (!strings.HasSuffix(r.Name, "区") || code[4] == '7' || strings.HasSuffix(r.Name, "林区") && isProvince(r.Parent)) {
		return r.Name
	}
	return strings.TrimPrefix(region.FullName(code), above(r.Parent))
}

// above returns the full name of the region that holds another, or "" for a province.
func above(code string) string {
	r, _ := region.ByCode(code)
	return region.FullName(r.Parent)
}
