package ingest

import (
	"regexp"
	"strings"

	"searchd/catalog"
	"searchd/dictionaries"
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
func (m *profileMapper) decode(n, parent *node) (value string, faulty bool) {
	var problem message.Text
	switch e := n.element; {
	case e.Table != nil:
		value, problem = decodeEntry(n, parent)
	case e.Type == profile.Date:
		value, problem = decodeDate(n, parent)
	default:
		value = n.text
	}
	if problem.Rule == "" {
		problem = checkForm(n, parent)
	}
	if problem.Rule != "" {
		m.breach(n, problem)
	}
	return value, problem.Rule != ""
}

// about starts a message on a node's value.
func about(rule string, n *node, more ...any) message.Text {
	label := n.name
	if n.element != nil {
		label = n.element.Label()
	}
	return message.New(rule, append([]any{label, message.Quote(n.text)}, more...)...)
}

func decodeDate(n, parent *node) (string, message.Text) {
	date, ok := parseDate(n.text)
	switch e := n.element; {
	case !ok:
		return n.text, about("date", n)
	case !schemaDate.MatchString(n.text):
		return date, about("date-form", n, date)
	case e.NotBefore != "":
		sibling := e.Sibling(e.NotBefore)
		if begin, ok := parseDate(parent.valueOf(sibling)); ok && date < begin {
			return date, about("date-order", n, sibling.Label(), begin)
		}
	}
	return date, message.Text{}
}

// decodeEntry returns the name of a code table's entry, or its code if the place is one for a code.
// A code means nothing without its table, so a marking must never be left as one.
func decodeEntry(n, parent *node) (string, message.Text) {
	e := n.element
	entry, problem := e.Table.Find(n.text), message.Text{}
	if e.CodeOf != "" {
		switch named := e.Table.Find(parent.valueOf(e.Sibling(e.CodeOf))); {
		case named == nil:
		case named.HasCode(n.text):
			entry = named // SDS gives one code to several names
		case named.Misprint == n.text:
			entry, problem = named, about("code-name", n, named.Chinese, named.Code)
		case entry != named:
			problem = about("code-name", n, named.Chinese, named.Code)
		}
	}
	switch meant := e.Table.Meaning(n.text); {
	case problem.Rule != "":
	case meant == nil || !e.Allows(meant):
		if !e.Table.Open || e.Only != nil {
			problem = about("code-unknown", n, listed(e.Spellings()))
		}
	case entry == nil || !isWellSpelled(entry, e.By, n.text):
		problem = about("code-form", n, meant.Spelled(e.By))
	}
	switch {
	case entry == nil:
		return n.text, problem
	case e.By != "code" || !strings.HasSuffix(e.PlacePath, "code"):
		return entry.Chinese, problem
	case entry.IsSpelled(e.By, n.text):
		return n.text, problem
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
func checkForm(n, parent *node) message.Text {
	e := n.element
	if form := typeForms[e.Type]; form != nil && !form.MatchString(n.text) {
		return about(e.Type, n)
	}
	for _, pattern := range e.Patterns {
		if !pattern.MatchString(n.text) {
			return about("pattern", n, strings.TrimSuffix(strings.TrimPrefix(pattern.String(), "^(?:"), ")$"))
		}
	}
	if e.Check == "" {
		return message.Text{}
	}
	return checks[e.Check](n, parent)
}

// valueAt returns the text of the child that fills a place.
func (n *node) valueAt(path string) string {
	for _, e := range n.element.Children {
		if e.PlacePath == path {
			return n.valueOf(e)
		}
	}
	return ""
}

// checkTopic checks a category's code, if its scheme is GB/T 21063.4.
func checkTopic(n, parent *node) message.Text {
	scheme, name := parent.valueAt("categories.scheme"), parent.valueAt("categories.name")
	if dictionaries.Value("topic-scheme", scheme) == "" {
		return message.Text{}
	}
	topic, known := catalog.Category{Code: n.text}.Topic()
	named, _ := catalog.Category{Name: name}.Topic()
	switch {
	case !known:
		return about("topic", n)
	case name != "" && named != topic && dictionaries.Key(name) != dictionaries.Key(topic.Name):
		return about("topic-name", n, topic.Name, message.Quote(name))
	}
	return message.Text{}
}
