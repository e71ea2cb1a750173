package catalog

import (
	"slices"
	"strings"
	"sync"

	"searchd/dictionaries"
)

// TopicScheme is the Scheme of a category from GB/T 21063.4.
const TopicScheme = "主题分类"

// PortalScheme is the Scheme of the topics that a portal or a department names for itself.
const PortalScheme = "主题领域"

// Topic is a class or subclass of GB/T 21063.4.
type Topic struct {
	Code, Name string
	// Parent is the code of a subclass's class, and "" for a class.
	Parent string
}

type topicTable struct {
	byCode, byName map[string]Topic
}

var topics = sync.OnceValue(func() topicTable {
	table := topicTable{byCode: map[string]Topic{}, byName: map[string]Topic{}}
	for _, row := range dictionaries.Table("topics") {
		row = append(row, "", "")
		topic := Topic{Code: row[0], Name: row[1], Parent: row[2]}
		table.byCode[dictionaries.Key(topic.Code)] = topic
		for _, name := range append(strings.Fields(row[3]), topic.Name) {
			// 财政 names a class and its subclass. The class, listed first, holds both.
			if _, taken := table.byName[dictionaries.Key(name)]; !taken {
				table.byName[dictionaries.Key(name)] = topic
			}
		}
	}
	return table
})

// Topic returns the class of GB/T 21063.4 that the category states: by its
// code, or by its name if it has no code. A category of another scheme states none.
func (c Category) Topic() (Topic, bool) {
	if c.Scheme != "" && dictionaries.Value("topic-scheme", c.Scheme) == "" {
		return Topic{}, false
	}
	if c.Code != "" {
		topic, ok := topics().byCode[dictionaries.Key(c.Code)]
		return topic, ok
	}
	topic, ok := topics().byName[dictionaries.Key(c.Name)]
	return topic, ok
}

// WithDerived returns the record with the classes that the crosswalk gives to its own
// topics, if it states no class of GB/T 21063.4. The result can share memory with the record.
// It looks at no other text, so the records that searches return have better classes.
func (r *Record) WithDerived(local *dictionaries.Local) *Record {
	var derived []Category
	for _, c := range r.Categories {
		if _, stated := c.Topic(); stated {
			return r
		}
		if c.Scheme != PortalScheme && dictionaries.Value("topic-scheme", c.Scheme) == "" {
			continue
		}
		for _, code := range local.Classes(c.Name) {
			class := Category{Scheme: TopicScheme, Code: code, Name: topics().byCode[dictionaries.Key(code)].Name, Derived: true}
			if !slices.Contains(derived, class) {
				derived = append(derived, class)
			}
		}
	}
	if derived == nil {
		return r
	}
	with := *r
	with.Categories = slices.Concat(r.Categories, derived)
	return &with
}
