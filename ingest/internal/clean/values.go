package clean

import (
	"cmp"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"searchd/catalog"
	"searchd/dictionaries"
)

// Value returns the values that text stands for at a field, or the rule that it breaks.
// Text that is a member of a list is not split again.
func Value(path, text string, listed bool) (values []string, problem string) {
	switch path = strings.TrimPrefix(path, "items."); {
	case isDateField(path):
		date, ok := Date(text)
		if !ok {
			return nil, "date"
		}
		text = date
	case path == "sharing.type" && catalog.SharingType(text) == "":
		return nil, "sharing-type"
	case path == "opening.type" && catalog.OpeningType(text, "") == "":
		return nil, "opening-type"
	case path == "keywords" || path == "keyword_groups.keywords":
		return keywordsOf(text, listed), ""
	case path == "formats":
		values, _ = FormatsOf(text, listed)
		return values, ""
	case path == "frequency":
		text = cmp.Or(FrequencyOf(text), text)
	case (path == "title" || path == "providers.name") && strings.ContainsAny(text, "\r\n\t"):
		text = strings.Join(strings.Fields(text), " ")
	}
	return []string{text}, ""
}

func isDateField(path string) bool {
	return path == "published" || path == "updated" || path == "period.begin" || path == "period.end" || path == "maintenance.released"
}

// Cell is clean for a row. No standard says how its values are written, so it
// takes more spellings, and reports a value that is in no vocabulary. It may return
// both values and a problem.
func Cell(path, text string, listed bool) (values []string, problem string) {
	switch path = strings.TrimPrefix(path, "items."); {
	case isDateField(path):
		date, problem := parseCellDate(text)
		if problem != "" {
			return nil, problem
		}
		return []string{date}, ""
	case path == "frequency" && FrequencyOf(text) == "":
		return nil, "frequency"
	case path == "formats":
		if mediaType.MatchString(text) {
			text = formatOfMediaType(text)
		}
		if values, whole := FormatsOf(text, listed); !whole {
			return values, "format"
		}
	case path == "providers.name" && !listed && (strings.ContainsAny(text, ";；") || isPrintedList(text)):
		return SplitList(text, listed, ";；"), ""
	case path == "links.url" && strings.Count(text, "://") > 1:
		if parts := SplitList(text, listed, "\r\n\t ", ";；"); !slices.ContainsFunc(parts, func(part string) bool { return !IsURL(part) }) {
			return parts, ""
		}
	case path == "providers.phones" || path == "providers.emails":
		return SplitList(text, listed, "\r\n"), ""
	case (path == "sharing.type" || path == "opening.type") && (strings.Contains(text, "\n") || isPrintedList(text)):
		parts := SplitList(text, listed, "\r\n")
		if !slices.ContainsFunc(parts, func(part string) bool { return dictionaries.Value(strings.TrimSuffix(path, ".type"), part) == "" }) {
			return parts, ""
		}
	}
	return Value(path, text, listed)
}

// chemicalName has commas that are part of it, as 1,2-二氯乙烷 does.
var chemicalName = regexp.MustCompile(`\b\w(,\w)+-`)

func keywordsOf(text string, listed bool) []string {
	separators := []string{"\r\n\t", ",，;；|", "、"}
	if strings.Contains(text, "-") && chemicalName.MatchString(text) {
		separators[1] = "，;；|"
	}
	if isOneName(text) {
		separators = separators[:2]
	}
	return SplitList(text, listed, separators...)
}

// isOneName reports whether the 、 in a text joins the parts of one name, as in 农、林、牧、渔业 and 农业、水利.
func isOneName(text string) bool {
	joins := strings.Count(text, "、")
	if joins == 0 {
		return false
	}
	_, isTopic := catalog.Category{Name: text}.Topic()
	return isTopic || (joins > 1 && utf8.RuneCountInString(text) < 3*joins)
}

var (
	// fileType is a name that the vocabulary need not list, like shp or 7z.
	fileType = regexp.MustCompile(`^(?:[a-z]|\d[a-z])[a-z0-9]{0,14}$`)
	// formatWords are the runs of one script in a format's name, as in 电子表格-xlsx and CSV文件.
	formatWords = regexp.MustCompile(`\p{Han}+|[a-z0-9]+`)
)

// FormatsOf returns the formats that text names, and whether that is all of it.
func FormatsOf(text string, listed bool) (formats []string, whole bool) {
	whole = true
	for _, part := range SplitList(text, listed, "\r\n\t,，;；|、") {
		if format := dictionaries.Value("format", part); format != "" {
			formats = append(formats, format)
			continue
		}
		// A class such as 电子表格 counts only if no type stands beside it.
		var types, classes []string
		for word := range strings.FieldsSeq(part) {
			for _, name := range formatWords.FindAllString(dictionaries.Key(word), -1) {
				switch format := cmp.Or(dictionaries.Value("format", name), name); {
				case fileType.MatchString(format):
					types = append(types, format)
				case dictionaries.Value("format", name) != "":
					classes = append(classes, format)
				}
			}
		}
		if types == nil {
			types = classes[:min(len(classes), 1)]
		}
		formats, whole = append(formats, types...), whole && len(types) > 0
	}
	return formats, whole
}

func isPrintedList(text string) bool {
	return strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]")
}

// printedMember is a member of a list as Python or JSON prints it.
var printedMember = regexp.MustCompile(`'[^']*'|"[^"]*"|[^,\s'"][^,]*`)

// SplitList cuts text at the first set of separators that it has, so that
// "农、林、牧、渔业" stays whole in a list that is split by commas. It also reads a
// list that a program printed, like ['xls', 'csv'].
func SplitList(text string, listed bool, separators ...string) []string {
	parts := []string{text}
	switch i := slices.IndexFunc(separators, func(set string) bool { return strings.ContainsAny(text, set) }); {
	case listed:
	case isPrintedList(text) && strings.Count(text, "]") == 1:
		parts = printedMember.FindAllString(text[1:len(text)-1], -1)
		for i, part := range parts {
			parts[i] = strings.Trim(part, `'"`)
		}
	case i >= 0:
		parts = strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(separators[i], r) })
	}
	for i, part := range parts {
		parts[i] = Trim(part)
	}
	return slices.DeleteFunc(parts, dictionaries.IsEmpty)
}

// Trim takes off spaces, and the invisible characters that come with text pasted from the web.
func Trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || (r >= '\u200b' && r <= '\u200f') })
}

// IsControl reports whether a character is one that XML forbids, or DEL.
func IsControl(r rune) bool { return (r < ' ' && r != '\t' && r != '\n' && r != '\r') || r == 0x7f }

// WithoutControls keeps the line breaks that Word writes as control characters.
func WithoutControls(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\v' || r == '\f':
			return '\n'
		case IsControl(r):
			return -1
		default:
			return r
		}
	}, text)
}

// IsURL asks for what can be followed: a scheme, and for the web a host. It takes
// Chinese characters in a path, which RFC 2396 would have percent-encoded.
func IsURL(text string) bool {
	address, err := url.Parse(text)
	if err != nil || address.Scheme == "" || strings.ContainsFunc(text, unicode.IsSpace) || strings.ContainsAny(text, `<>"\`) {
		return false
	}
	if address.Scheme == "http" || address.Scheme == "https" || address.Scheme == "ftp" {
		return address.Hostname() != ""
	}
	// Not a host and a port, or a drive, that only look like a scheme.
	return len(address.Scheme) > 1 && !strings.Contains(address.Scheme, ".") && address.Host+address.Path+address.Opaque != ""
}

var mediaType = regexp.MustCompile(`^(?i:application|text|image|audio|video)/[\w.+-]+(;.*)?$`)

// formatOfMediaType returns csv for text/csv, and xlsx for the long name of that.
func formatOfMediaType(text string) string {
	text, _, _ = strings.Cut(strings.ToLower(text), ";")
	_, subtype, _ := strings.Cut(text, "/")
	subtype, _, _ = strings.Cut(strings.TrimPrefix(subtype, "x-"), "+")
	return cmp.Or(dictionaries.Value("format", text), subtype[strings.LastIndexAny(subtype, ".-")+1:])
}

var (
	// tickedBox is a choice with the box before it.
	tickedBox = regexp.MustCompile(`([□☐○☑☒■●√✓✔▣])\s*([^□☐○☑☒■●√✓✔▣]*)`)
	// tickInBox is a tick that was typed beside its box.
	tickInBox = strings.NewReplacer("□√", "☑", "√□", "☑", "□✓", "☑", "（√）", "☑", "(√)", "☑", "[√]", "☑")
)

// HasBoxes reports whether text starts with a box, ticked or not.
func HasBoxes(text string) bool {
	first, _ := utf8.DecodeRuneInString(text)
	return strings.ContainsRune("□☐○☑☒■●√✓✔▣", first) && utf8.RuneCountInString(text) > 1
}

// Ticked returns the choices that are ticked in a text like □是 ☑否, one on each line. Where none is, it is the text.
func Ticked(text string) string {
	if !HasBoxes(text) || !strings.ContainsAny(text, "□☐○☑") {
		return text
	}
	var chosen []string
	for _, parts := range tickedBox.FindAllStringSubmatch(tickInBox.Replace(text), -1) {
		if !strings.ContainsAny(parts[1], "□☐○") {
			chosen = append(chosen, strings.TrimRight(Trim(parts[2]), "；;，,、"))
		}
	}
	return cmp.Or(strings.Join(chosen, "\n"), text)
}
