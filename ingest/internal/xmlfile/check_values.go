package xmlfile

import (
	"regexp"
	"strings"

	"searchd/dictionaries"
	"searchd/ingest/internal/clean"
	"searchd/ingest/internal/draft"
	"searchd/internal/metadata/profile"
	"searchd/internal/text/message"
)

// typeForms are the forms of XML Schema's types. Each is also the name of the rule that its breach cites.
var typeForms = map[string]*regexp.Regexp{
	profile.Integer: regexp.MustCompile(`^[+-]?\d+$`),
	profile.Decimal: regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)$`),
	profile.Boolean: regexp.MustCompile(`^(true|false|1|0)$`),
}

// decode checks a value against its element, and returns it as the record has
// it. Faulty is true if there was something to warn about.
func (m *profileMapper) decode(n, parent *draft.Node) (value string, faulty bool) {
	var problem message.Text
	switch e := n.Element; {
	case e.Table != nil:
		value, problem = decodeEntry(n, parent, m.Profile.Signs != nil)
	case e.Type == profile.Date:
		value, problem = decodeDate(n, parent)
	default:
		value = n.Text
	}
	if problem.Rule == "" {
		problem = checkForm(n, parent)
	}
	if problem.Rule != "" {
		m.breach(n, problem)
	}
	return value, problem.Rule != ""
}

func decodeDate(n, parent *draft.Node) (string, message.Text) {
	date, ok := clean.Date(n.Text)
	switch e := n.Element; {
	case !ok:
		return n.Text, draft.About("date", n)
	case !clean.SchemaDate.MatchString(n.Text):
		return date, draft.About("date-form", n, date)
	case e.NotBefore != "":
		sibling := e.Sibling(e.NotBefore)
		if begin, ok := clean.Date(parent.ValueOf(sibling)); ok && date < begin {
			return date, draft.About("date-order", n, sibling.Label(), begin)
		}
	}
	return date, message.Text{}
}

// decodeEntry returns the name of a code table's entry, or its code if the field is one for a code.
// A code means nothing without its table, so a marking must never be left as one.
func decodeEntry(n, parent *draft.Node, anySpelling bool) (string, message.Text) {
	e := n.Element
	entry, problem := e.Table.Find(n.Text), message.Text{}
	if e.CodeOf != "" {
		switch named := e.Table.Find(parent.ValueOf(e.Sibling(e.CodeOf))); {
		case named == nil:
		case named.HasCode(n.Text):
			entry = named // SDS gives one code to several names
		case named.Misprint == n.Text:
			entry, problem = named, draft.About("code-name", n, named.Chinese, named.Code)
		case entry != named:
			problem = draft.About("code-name", n, named.Chinese, named.Code)
		}
	}
	switch meant := e.Table.Meaning(n.Text); {
	case problem.Rule != "":
	case meant == nil || !e.Allows(meant):
		if !e.Table.Open || e.Only != nil {
			problem = draft.About("code-unknown", n, listed(e.Spellings()))
		}
	case entry != nil && anySpelling:
	case entry == nil || !isWellSpelled(entry, e.By, n.Text):
		problem = draft.About("code-form", n, meant.Spelled(e.By))
	}
	switch {
	case entry == nil:
		return n.Text, problem
	case e.By != "code" || !strings.HasSuffix(e.FieldPath, "code"):
		return entry.Chinese, problem
	case entry.IsSpelled(e.By, n.Text):
		return n.Text, problem
	default:
		return entry.Spelled(e.By), problem
	}
}

// isWellSpelled allows for JT/T 747, which prints names with spaces and brackets of either width, and has no schema to settle it.
func isWellSpelled(entry *profile.Code, by, text string) bool {
	return entry.IsSpelled(by, text) ||
		(by != "code" && strings.ContainsAny(entry.Chinese, "(0123456789") && dictionaries.Key(text) == dictionaries.Key(entry.Chinese))
}

func listed(values []string) string {
	const most = 12
	if len(values) > most {
		return strings.Join(values[:most], "、") + "…"
	}
	return strings.Join(values, "、")
}

// checkForm applies the element's type, patterns and named check.
func checkForm(n, parent *draft.Node) message.Text {
	e := n.Element
	if form := typeForms[e.Type]; form != nil && !form.MatchString(n.Text) {
		return draft.About(e.Type, n)
	}
	for _, pattern := range e.Patterns {
		if !pattern.MatchString(n.Text) {
			return draft.About("pattern", n, strings.TrimSuffix(strings.TrimPrefix(pattern.String(), "^(?:"), ")$"))
		}
	}
	if e.Check == "" {
		return message.Text{}
	}
	return draft.Checks[e.Check](n, parent)
}
