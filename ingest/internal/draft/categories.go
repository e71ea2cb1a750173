package draft

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"searchd/catalog"
	"searchd/ingest/internal/clean"
	"searchd/ingest/internal/columns"
)

func (m rowMapper) categories(scheme string, n *Node) {
	var names []string
	for _, part := range clean.SplitList(n.Text, n.Listed, "\r\n\t,，;；|") {
		names = append(names, splitTopics(scheme, part)...)
	}
	const most = 200 // in a record, which keeps the look for repeats short
	for _, name := range names {
		category := categoryOf(scheme, name)
		if len(m.Record.Categories) > most || !slices.Contains(m.Record.Categories, category) {
			m.Record.Categories = append(m.Record.Categories, category)
		}
		if len(names) == 1 && category.Name == n.Text {
			return
		}
	}
	m.keepOriginal("categories", n.Text)
}

// splitTopics cuts 工业农业、财税金融 in two, but not 国土资源、能源, which is one name.
func splitTopics(scheme, text string) []string {
	parts := strings.Split(text, "、")
	short := slices.ContainsFunc(parts, func(part string) bool { return utf8.RuneCountInString(part) < 4 })
	if short || (scheme != columns.TopicColumn && scheme != catalog.PortalScheme) || strings.HasSuffix(text, "业") && strings.Contains(text, "和") ||
		categoryOf(columns.TopicColumn, text).Code != "" {
		return []string{text}
	}
	return parts
}

// codedTopic is a class as lists show it: its code, and perhaps its name before or after that.
var codedTopic = regexp.MustCompile(`^(?:\P{Latin}*[(（])?(Z[A-Z](?:[A-Z]\d\d)?)(?:$|[^A-Za-z0-9])`)

// categoryOf takes a name for a class of GB/T 21063.4 only where the column says
// so. A portal's own 交通运输 is not stated to be the class of that name.
func categoryOf(scheme, text string) catalog.Category {
	var stated []catalog.Category
	if coded := codedTopic.FindStringSubmatch(text); coded != nil && (scheme == columns.TopicColumn || scheme == catalog.PortalScheme) {
		stated = append(stated, catalog.Category{Code: coded[1]})
	}
	if scheme == columns.TopicColumn {
		stated, scheme = append(stated, catalog.Category{Code: text}, catalog.Category{Name: text}), catalog.PortalScheme
	}
	for _, category := range stated {
		if topic, ok := category.Topic(); ok {
			return catalog.Category{Scheme: catalog.TopicScheme, Code: topic.Code, Name: topic.Name}
		}
	}
	return catalog.Category{Scheme: scheme, Name: text}
}
