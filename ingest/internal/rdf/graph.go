package rdf

import (
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"searchd/ingest/internal/columns"
	"searchd/ingest/internal/draft"
	"searchd/ingest/internal/nested"
	"searchd/ingest/internal/stream"
	"searchd/internal/text/message"
)

// maxNodes is the most elements and values of a graph, which is held in memory.
const maxNodes = 3_000_000

// Graph is resources in the form of JSON-LD: each is a node with "@id" and "@type" among its children.
type Graph struct {
	byID     map[string]*draft.Node
	datasets []nested.Row
	// ofCatalog has the publisher and the markings of the catalog.
	ofCatalog []*draft.Node
	nodes     int
}

func hasType(n *draft.Node, is func(name string) bool) bool {
	return slices.ContainsFunc(n.Children, func(child *draft.Node) bool { return child.Name == "@type" && is(columns.PlainName(child.Text)) })
}

func isDataset(n *draft.Node) bool {
	return hasType(n, func(name string) bool { return name == "Dataset" })
}

func isCatalog(n *draft.Node) bool {
	return hasType(n, func(name string) bool { return name == "Catalog" || name == "DataCatalog" })
}

func isReference(n *draft.Node) bool { return len(n.Children) == 1 && n.Children[0].Name == "@id" }

// Needs reports whether an object of JSON makes sense only with the others of its file: it is a
// part like a distribution, or a data set that refers to its parts.
func Needs(n *draft.Node) bool {
	switch {
	case isDataset(n):
		return slices.ContainsFunc(n.Children, func(child *draft.Node) bool { return isReference(child) || isPartByName(child) })
	case n.Child("@id") == nil:
		return false
	default:
		return n.Name == "@graph" && n.Child("@type") == nil || hasType(n, func(name string) bool { return columns.Is("graph-part", name) })
	}
}

// isPartByName reports whether a member is a reference that a context has shortened to a string.
func isPartByName(n *draft.Node) bool {
	name := columns.PlainName(n.Name)
	return (name == "distribution" || name == "publisher") && (strings.Contains(n.Text, "://") || strings.HasPrefix(n.Text, "_:"))
}

// Add takes a resource and those inside it. It reports false once the graph is too large.
func (g *Graph) Add(n *draft.Node, around []*draft.Node) bool {
	if g.nodes++; g.nodes > maxNodes {
		return false
	}
	if g.byID == nil {
		g.byID = map[string]*draft.Node{}
	}
	whole, wasDataset := n, false
	if id := n.TextOf("@id"); id != "" && !isReference(n) {
		if known := g.byID[id]; known == nil {
			g.byID[id] = n
		} else if len(known.Children) < maxMembers {
			whole, wasDataset = known, isDataset(known)
			known.Children = append(slices.Clip(known.Children), unstated(known, n)...)
		} else {
			return true
		}
	}
	if isDataset(whole) && !wasDataset {
		g.datasets = append(g.datasets, nested.Row{Node: whole, Around: around})
	}
	ofCatalog := isCatalog(n)
	for _, child := range n.Children {
		if name := columns.PlainName(child.Name); ofCatalog && len(g.ofCatalog) < maxMembers && (name == "publisher" || (name != "dataset" && name != "record" && child.Restricts())) {
			g.ofCatalog = append(g.ofCatalog, child)
		}
		if !g.Add(child, around) {
			return false
		}
	}
	return true
}

// maxMembers is the most that further descriptions of one resource add up to.
const maxMembers = 1000

// unstated returns what a further description of a resource adds. Some programs repeat a publisher in every data set.
func unstated(known, again *draft.Node) []*draft.Node {
	return slices.DeleteFunc(slices.Clone(again.Children), func(n *draft.Node) bool {
		return slices.ContainsFunc(known.Children, func(k *draft.Node) bool {
			return k.Name == n.Name && k.Text == n.Text && k.TextOf("@id") == n.TextOf("@id") && k.TextOf("@value") == n.TextOf("@value")
		})
	})
}

// Emit passes on the data sets, each with the resources that it refers to inside it.
func (g *Graph) Emit(f *draft.File, rows *nested.Rows) {
	if g.nodes > maxNodes {
		f.Report(draft.Error, 0, message.New("rdf-large", maxNodes))
		return
	}
	var ofCatalog []*draft.Node
	for _, n := range g.ofCatalog {
		ofCatalog = append(ofCatalog, g.resolve(n, 1, new(stream.MaxParts/maxMembers)))
	}
	for _, row := range g.datasets {
		left := stream.MaxParts
		row.Node, row.Around = g.resolve(row.Node, 0, &left), slices.Concat(ofCatalog, row.Around)
		row.Original = appendJSON(nil, row.Node)
		// One part can stand in any number of data sets.
		switch f.Budget.Unpacked += int64(len(row.Original)); {
		case f.Stopped != nil:
			return
		case !f.Budget.Allows(0):
			f.ReportDamage(stream.ErrExpansion)
			return
		case left < 0 || len(row.Original) > stream.MaxRecordBytes:
			rows.Reject(row, draft.PastLimit(row.Line, stream.ErrTooLarge))
		default:
			rows.Add(row)
		}
	}
	rows.Flush()
}

// resolve copies a node, with what its references stand for. Another data set stays a reference.
func (g *Graph) resolve(n *draft.Node, depth int, left *int) *draft.Node {
	const deepest = 5
	copied, id := &draft.Node{Name: n.Name, Text: n.Text, Line: n.Line, Listed: n.Listed}, n.TextOf("@id")
	if isPartByName(n) {
		id = n.Text
	}
	if whole := g.byID[id]; whole != nil && depth < deepest {
		copied.Text, n = "", whole
	}
	if *left -= 1 + len(copied.Text)/64; depth > 0 && (isDataset(n) || isCatalog(n)) {
		copied.Children = []*draft.Node{{Name: "@id", Text: id, Line: n.Line}}
		return copied
	}
	for _, child := range n.Children {
		if *left >= 0 {
			copied.Children = append(copied.Children, g.resolve(child, depth+1, left))
		}
	}
	return copied
}

// appendJSON writes a tree out as the original of its record, whose parts may lie all over the file.
func appendJSON(text []byte, n *draft.Node) []byte {
	if len(n.Children) == 0 {
		text, _ = jsontext.AppendQuote(text, n.Text) // it fails only for invalid UTF-8, which is then mended
		return text
	}
	text = append(text, '{')
	for _, child := range n.Children {
		text, _ = jsontext.AppendQuote(text, child.Name)
		text = append(appendJSON(append(text, ':'), child), ',')
	}
	text[len(text)-1] = '}'
	return text
}
