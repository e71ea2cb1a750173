package ingest

import (
	"regexp"
	"slices"
	"strings"
)

// A broken record is rejected, but its id and markings still count: it may be
// the update that hides a stored one. These readers take what they can from text
// that no parser accepts. Nothing that they read is ever stored as content.

var (
	looseTag       = regexp.MustCompile(`<(/?)([^\s<>/!?]+)([^<>]*?)(/?)>`)
	looseAttribute = regexp.MustCompile(`([^\s=]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+))`)
	looseMember    = regexp.MustCompile(`"([^"\n]*)"\s*:\s*(?:"((?:[^"\\\n]|\\.)*)"|([\w.]+))|"(?:[^"\\\n]|\\.)*"|[{}]`)
	cdataMarks     = strings.NewReplacer("<![CDATA[", "", "]]>", "")
)

// ends leaves out the middle of a huge text, which these patterns would take seconds over.
func ends(text []byte) []byte {
	const kept = 192 << 10
	if len(text) <= 2*kept {
		return text
	}
	return slices.Concat(text[:kept], text[len(text)-kept:])
}

// salvageXML returns the element that text starts with, or nil.
func salvageXML(text []byte, line int) *node {
	source := cdataMarks.Replace(string(ends(text)))
	document := &node{}
	stack, at := []*node{document}, 0
	for _, match := range looseTag.FindAllStringSubmatchIndex(source, -1) {
		part := func(i int) string { return source[match[2*i]:match[2*i+1]] }
		top := stack[len(stack)-1]
		if top.text == "" {
			top.text = strings.TrimSpace(source[at:match[0]])
		}
		at = match[1]
		name := part(2)[strings.IndexByte(part(2), ':')+1:]
		if part(1) == "/" {
			if open := slices.IndexFunc(stack, func(n *node) bool { return n.name == name }); open > 0 {
				stack = stack[:open]
			}
			continue
		}
		n := &node{name: name, line: line}
		for _, a := range looseAttribute.FindAllStringSubmatch(part(3), -1) {
			n.children = append(n.children, &node{name: "@" + a[1], text: a[2] + a[3] + a[4], line: line})
		}
		if top.children = append(top.children, n); part(4) == "" && len(stack) < maxDepth {
			stack = append(stack, n)
		}
	}
	if len(document.children) == 0 {
		return nil
	}
	return document.children[0]
}

// salvageJSON adds to a row the plain members of its text that it does not have yet.
func salvageJSON(row *node, text []byte) {
	read := map[string]bool{}
	for _, child := range row.children {
		read[child.name] = true
	}
	depth := 0
	for _, match := range looseMember.FindAllSubmatch(ends(text), -1) {
		switch name, value := string(match[1]), strings.TrimSpace(string(match[2])+string(match[3])); {
		case match[0][0] == '{':
			depth++
		case match[0][0] == '}':
			depth--
		case depth == 1 && value != "" && !read[name]:
			row.children = append(row.children, &node{name: name, text: value, line: row.line})
		}
	}
}
