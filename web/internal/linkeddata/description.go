// Package linkeddata describes records in other people's vocabularies: DCAT, schema.org and
// Dublin Core. It is given an audience's view of a record, and hides nothing itself.
package linkeddata

import (
	"fmt"
	"net/url"
	"slices"
	"strings"

	"searchd/catalog"
)

// SafeURL returns a provider's address if it is safe to follow, with any character that a URL cannot have escaped, or "".
func SafeURL(address string) string {
	var escaped strings.Builder
	for _, b := range []byte(address) {
		if b <= ' ' || b == 0x7F || strings.IndexByte("\"<>\\^`{|}", b) >= 0 {
			fmt.Fprintf(&escaped, "%%%02X", b)
		} else {
			escaped.WriteByte(b)
		}
	}
	parsed, err := url.Parse(escaped.String())
	if err != nil || parsed.Host == "" || !slices.Contains([]string{"http", "https", "ftp"}, parsed.Scheme) {
		return ""
	}
	return escaped.String()
}

// Links returns the record's addresses that are safe to follow.
func Links(r *catalog.Record) []string {
	return collect(r.Links, func(l catalog.Link) string { return SafeURL(l.URL) })
}

// Providers returns the names of the record's providers.
func Providers(r *catalog.Record) []string {
	return collect(r.Providers, func(p catalog.Party) string { return p.Name })
}

// Trail names the catalogs that a record has been in, and last the one that serves it. Every protocol
// passes it on, so that no searchd harvests back what came from it.
func Trail(r *catalog.Record, serving string) []string {
	return collect(append(slices.Clip(r.Origin.Via), serving), func(name string) string { return name })
}

// Rights words what may be done with a resource. It has the marking of a record that is hidden from the public.
func Rights(r *catalog.Record) []string {
	conditional := func(kind, condition string) string {
		if kind != "" && condition != "" {
			return kind + "：" + condition
		}
		return kind + condition
	}
	rights := slices.Concat(
		collect(r.Opening, func(o catalog.Opening) string { return conditional(o.Type, o.Condition) }),
		collect(r.Sharing, func(s catalog.Sharing) string { return conditional(s.Type, s.Condition) }),
		collect(r.UseConstraints, func(c catalog.Coded) string { return c.Name }))
	if r.HiddenReason() != "" {
		rights = append(rights, "内部使用，不得公开")
	}
	return rights
}

func themes(r *catalog.Record) []string {
	return collect(r.Categories, func(c catalog.Category) string {
		topic, _ := c.Topic()
		if c.Name == "" {
			return topic.Name
		}
		return c.Name
	})
}

func areas(r *catalog.Record) []string {
	return collect(r.Spatial, func(s catalog.Spatial) string { return s.Area })
}

// interval is the record's period as ISO 8601 writes it, or "".
func interval(r *catalog.Record) string {
	if r.Period == (catalog.Period{}) {
		return ""
	}
	ends := []string{r.Period.Begin, r.Period.End}
	if i := slices.Index(ends, ""); i >= 0 {
		ends[i] = ".."
	}
	return strings.Join(ends, "/")
}

// collect returns the texts that are not empty, each once.
func collect[T any](list []T, text func(T) string) (texts []string) {
	for _, one := range list {
		if t := text(one); t != "" && !slices.Contains(texts, t) {
			texts = append(texts, t)
		}
	}
	return texts
}

// node is an object of JSON-LD.
type node map[string]any

// trimmed leaves out what is not stated.
func (n node) trimmed() node {
	for key, value := range n {
		texts, isTexts := value.([]string)
		nodes, isNodes := value.([]node)
		if value == "" || (isTexts && len(texts) == 0) || (isNodes && len(nodes) == 0) {
			delete(n, key)
		}
	}
	return n
}

func nodes(kind, property string, values []string) (all []node) {
	for _, value := range values {
		all = append(all, node{"@type": kind, property: value})
	}
	return all
}
