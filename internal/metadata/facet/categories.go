package facet

import (
	"cmp"
	"strings"
	"sync"

	"searchd/catalog"
	"searchd/dictionaries"
)

// CategoryValue is the code of a GB/T 21063.4 class, and "scheme:name" for any
// other category. Such a category's parent is "scheme:".
func CategoryValue(c catalog.Category) string {
	if topic, ok := c.Topic(); ok {
		return topic.Code
	}
	name := cmp.Or(c.Name, c.Code)
	if name == "" {
		return ""
	}
	return strings.ReplaceAll(cmp.Or(c.Scheme, "其他分类"), ":", "：") + ":" + name
}

// Node is a value's place in a tree.
type Node struct {
	Label, Scheme string
	// Parent is a value too, or "" at the top.
	Parent string
}

// DescribeCategory is the reverse of CategoryValue. A value that is no category is its own label.
func DescribeCategory(value string) Node {
	scheme, name, other := strings.Cut(value, ":")
	switch {
	case other && name == "":
		return Node{Label: scheme, Scheme: scheme}
	case other:
		return Node{Label: name, Scheme: scheme, Parent: scheme + ":"}
	}
	topic, ok := topicsByCode()[value]
	if !ok {
		topic, ok = catalog.Category{Code: value}.Topic()
	}
	if ok {
		return Node{Label: topic.Name, Scheme: catalog.TopicScheme, Parent: topic.Parent}
	}
	return Node{Label: value}
}

// Topics lists the classes of GB/T 21063.4 and their subclasses, in the standard's order.
func Topics() (topics []catalog.Topic) {
	for _, row := range dictionaries.Table("topics") {
		topic, _ := catalog.Category{Code: row[0]}.Topic()
		topics = append(topics, topic)
	}
	return topics
}

// topicsByCode spares a code that is spelled as the standard has it from being folded.
var topicsByCode = sync.OnceValue(func() map[string]catalog.Topic {
	byCode := map[string]catalog.Topic{}
	for _, topic := range Topics() {
		byCode[topic.Code] = topic
	}
	return byCode
})

// IsTopic tells a class or subclass of GB/T 21063.4 from a category of another scheme.
func IsTopic(value string) bool {
	_, ok := catalog.Category{Code: value}.Topic()
	return ok
}
