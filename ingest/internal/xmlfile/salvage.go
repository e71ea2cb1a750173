package xmlfile

import (
	"regexp"
	"slices"
	"strings"

	"searchd/ingest/internal/draft"
	"searchd/ingest/internal/stream"
)

// A broken record is rejected, but its id and markings still count: it may be
// the update that hides a stored one. These readers take what they can from text
// that no parser accepts. Nothing that they read is ever stored as content.

var (
	looseTag       = regexp.MustCompile(`<(/?)([^\s<>/!?]+)([^<>]*?)(/?)>`)
	looseAttribute = regexp.MustCompile(`([^\s=]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+))`)
	cdataMarks     = strings.NewReplacer("<![CDATA[", "", "]]>", "")
)

// salvageXML returns the element that text starts with, or nil.
func salvageXML(text []byte, line int) *draft.Node {
	source := cdataMarks.Replace(string(stream.Ends(text)))
	document := &draft.Node{}
	stack, at := []*draft.Node{document}, 0
	for _, match := range looseTag.FindAllStringSubmatchIndex(source, -1) {
		part := func(i int) string { return source[match[2*i]:match[2*i+1]] }
		top := stack[len(stack)-1]
		if top.Text == "" {
			top.Text = strings.TrimSpace(source[at:match[0]])
		}
		at = match[1]
		name := part(2)[strings.IndexByte(part(2), ':')+1:]
		if part(1) == "/" {
			if open := slices.IndexFunc(stack, func(n *draft.Node) bool { return n.Name == name }); open > 0 {
				stack = stack[:open]
			}
			continue
		}
		n := &draft.Node{Name: name, Line: line}
		for _, a := range looseAttribute.FindAllStringSubmatch(part(3), -1) {
			n.Children = append(n.Children, &draft.Node{Name: "@" + a[1], Text: a[2] + a[3] + a[4], Line: line})
		}
		if top.Children = append(top.Children, n); part(4) == "" && len(stack) < stream.MaxDepth {
			stack = append(stack, n)
		}
	}
	if len(document.Children) == 0 {
		return nil
	}
	return document.Children[0]
}
