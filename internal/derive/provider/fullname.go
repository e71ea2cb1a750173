package provider

import (
	"cmp"
	"hash/maphash"
	"strings"
	"sync/atomic"

	"searchd/internal/derive/region"
)

type question struct{ name, source, record string }

type answer struct {
	question
	full string
}

// A catalog has few providers and many records. Each slot keeps the last answer that fell in it.
var (
	answers [1 << 13]atomic.Pointer[answer]
	seed    = maphash.MakeSeed()
)

// FullName returns the one name of a body, given the codes of the regions of its source and
// its record, either of which may be "".
//
// A government body gets its place and its official name. Where its place is not known, as
// for 县民政局 on a record of no county, the source's follows in brackets, which keeps it apart
// from those of other sources. Firms, institutes and national bodies stay as they are.
func FullName(name, sourceRegion, recordRegion string) string {
	q := question{name, sourceRegion, recordRegion}
	slot := &answers[maphash.Comparable(seed, q)%uint64(len(answers))]
	if known := slot.Load(); known != nil && known.question == q {
		return known.full
	}
	q.name = strings.Clone(name) // it may be a slice of a whole file
	full := bodies().fullName(q)
	if len(name) <= longestName {
		slot.Store(&answer{q, full})
	}
	return full
}

// Text of more bytes than this is a sentence or a list, and no body's name.
const longestName = 240

// A reading is a name taken apart.
type reading struct {
	// place is the code of the region that the body belongs to, or "".
	place string
	// level is the word that stood for a place, such as 县.
	level string
	body  string
	// note is what followed in brackets: mostly the body's second nameplate.
	note string
}

func (b *bodyLists) fullName(q question) string {
	name := strings.TrimSpace(q.name)
	text := folded(name)
	if len(name) > longestName || !strings.ContainsFunc(text, isHan) {
		return name
	}
	if nameOf(q.source) == "" {
		q.source = ""
	}
	if nameOf(q.record) == "" {
		q.record = q.source
	}
	tag, rest := cutTag(text, q.record)
	if tag != "" {
		q.source, q.record, text, name = tag, tag, rest, rest
	}
	if open := strings.LastIndex(text, "（"); open > 0 && strings.HasSuffix(text, "）") {
		// A place in brackets is the body's, whether the file wrote it or this function did.
		if code := placeOf(strings.Trim(text[open:], "（）"), q.record); code != "" && !region.Names(text[:open], q.record) {
			q.source, q.record, text = code, code, text[:open]
			name = strings.TrimSpace(name[:strings.LastIndexAny(name, "(（")])
		}
	}
	var r reading
	text, r.note = cutNote(text)
	switch {
	case !b.readPlace(&r, b.inPlainOrder(text), q):
		if tag == "" {
			return strings.TrimSpace(q.name)
		}
		if region.Names(text, tag) {
			return rest
		}
		return placeName(tag) + rest
	case r.place != "":
		return b.written(r)
	}
	if official := b.official[r.body]; official != "" && !strings.Contains(official, placeMark) && cmp.Or(r.level, q.source) != "" {
		name = r.level + official
	}
	if q.source == "" {
		return name
	}
	return name + "（" + placeName(q.source) + "）"
}

func isHan(r rune) bool { return r >= 0x4E00 && r <= 0x9FFF }

// cutNote takes off the brackets that end a name, and leaves those in its midst.
func cutNote(text string) (name, note string) {
	open := strings.Index(text, "（")
	if open <= 0 || !strings.HasSuffix(text, "）") {
		return text, ""
	}
	depth := 0
	for _, r := range text[open:] {
		switch {
		case r == '（':
			depth++
		case r == '）':
			depth--
		case depth <= 0:
			return text, ""
		}
	}
	return text[:open], text[open:]
}

// placeOf returns the code of the region whose full name is all of text, or "".
func placeOf(text, near string) string {
	if code, length, inFull := region.Leading(text, near); inFull && length == len(text) {
		return code
	}
	return ""
}

// cutTag takes off the region by which some portals sort their bodies: 【温岭市】, 柯城区-.
func cutTag(text, near string) (code, rest string) {
	tag, rest, ok := strings.Cut(strings.TrimPrefix(text, "【"), "】")
	if !ok {
		tag, rest, ok = strings.Cut(text, "-")
	}
	if !ok || rest == "" {
		return "", text
	}
	if code = placeOf(tag, near); code != "" {
		return code, rest
	}
	return "", text
}

// inPlainOrder puts the place first where custom has it later: 中共杭州市委组织部, 团市委,
// 国家税务总局杭州市税务局.
func (b *bodyLists) inPlainOrder(text string) string {
	if rest, ok := b.cut("party", text); ok && strings.Contains(rest, "委") {
		return rest
	}
	if rest, ok := b.cut("league", text); ok {
		if place, ok := strings.CutSuffix(strings.TrimSuffix(rest, "员会"), "委"); ok && place != "" {
			return place + "团委"
		}
	}
	if rest, ok := strings.CutPrefix(text, "国家税务总局"); ok && strings.HasSuffix(rest, "税务局") {
		return rest
	}
	return text
}

// readPlace fills in a reading. It returns false for a name that is to stay as it is.
func (b *bodyLists) readPlace(r *reading, text string, q question) bool {
	if code, length, inFull := region.Leading(text, q.record); code != "" && b.official[text] == "" {
		if !b.isOwnName(text[:length], code) {
			return false
		}
		r.place, r.body = code, text[length:]
		if level, body := b.cutLevel(r.body); level != "" && isOfLevel(code, level) && b.known(body) {
			r.body = body // 沛县县委编办
		}
		if strings.HasSuffix(text[:length], "市") && b.known("市"+r.body) {
			r.body = "市" + r.body // 北海市政管理局
		}
		if b.endsAs("own", r.body) {
			return inFull && b.known(r.body)
		}
		return inFull || r.body == "" || b.known(r.body)
	}
	r.level, r.body = b.cutLevel(text)
	if r.level != "" {
		if r.level == "区" && strings.HasSuffix(r.body, "厅") {
			r.level = "自治区"
		}
		r.place = ofLevel(r.level, q.source, q.record)
		return true
	}
	if q.source == "" || !b.known(text) && (region.Names(text, q.record) || b.endsAs("own", text)) {
		return false
	}
	r.place = b.ofBare(text, q)
	return true
}

// ofBare returns the region of a body whose name says neither place nor level, or "".
func (b *bodyLists) ofBare(body string, q question) string {
	_, inZone := b.cut("area", body)
	_, repeats := b.cut("everywhere", body)
	place := q.source
	switch {
	case strings.HasSuffix(body, "厅") && !strings.HasSuffix(body, "大厅") && !strings.HasSuffix(body, "办公厅"):
		return region.Path(q.source)[0]
	case (inZone || b.endsAs("area", body)) && !repeats && !isProvince(q.source):
		// A town is one value, whether or not its records name its county.
	case !b.known(body) && !b.endsAs("office", body) && !b.endsAs("area", body):
		return ""
	case holds(q.source, q.record):
		place = q.record
	}
	if isProvince(place) && !isOfLevel(place, "市") { // in a province's catalog it may be any city's
		return ""
	}
	return place
}

func (b *bodyLists) known(body string) bool { return b.official[partyBody(body)] != "" }

// partyBody writes 委员会组织部 and 党委组织部 as 委组织部.
func partyBody(body string) string {
	for _, long := range []string{"委员会", "党委"} {
		if rest, ok := strings.CutPrefix(body, long); ok && rest != "" {
			return "委" + rest
		}
	}
	return body
}

// written returns the name of a body whose place is known.
func (b *bodyLists) written(r reading) string {
	place, body := placeName(r.place), partyBody(r.body)
	official, known := b.official[body]
	if !known {
		official = body
		if strings.HasPrefix(body, "委") && body != "委员会" {
			official = "中共" + placeMark + body
		}
		if !b.endsAs("office", body) {
			official += r.note
		}
	}
	for _, row := range b.local {
		if row[1] == official && holds(row[0], r.place) {
			official = row[2]
		}
	}
	if before, after, inner := strings.Cut(official, placeMark); inner {
		return before + place + after
	}
	return place + official
}
