package export

import (
	"slices"
	"strings"

	"searchd/catalog"
)

// renderSafely leaves out what is hidden here and would not be hidden to one who
// loads the export. It finds that out by reading the rendering back.
func (e *Exporter) renderSafely(r *catalog.Record) *rendering {
	rendered, safe := e.try(r)
	if safe {
		return rendered
	}
	if plainly, safe := e.try(restated(r)); safe {
		return plainly
	}
	if e.options.KeepHidden {
		e.report.Unmarked++
		return rendered
	}
	public := r.View(catalog.Public)
	if public == nil {
		e.report.Withheld++
		return nil
	}
	trimmed := *r
	trimmed.Items = slices.DeleteFunc(slices.Clone(r.Items), func(item catalog.Item) bool {
		_, safe := e.try(&catalog.Record{ID: r.ID, Standard: r.Standard, Title: r.Title, Extensions: r.Extensions, Items: []catalog.Item{item}})
		return !safe
	})
	if rendered, safe = e.try(&trimmed); !safe {
		trimmed.Items = public.Items
		rendered = e.format.render(&trimmed)
	}
	e.report.WithheldItems += len(r.Items) - len(trimmed.Items)
	return rendered
}

func (e *Exporter) try(r *catalog.Record) (rendered *rendering, safe bool) {
	rendered, public := e.format.render(r), r.View(catalog.Public)
	return rendered, (public != nil && len(public.Items) == len(r.Items)) || !e.exposes(e.format.probe(rendered), public)
}

// restated returns a copy of the record whose strictest marking, wherever it
// stands, is also the first in the field that formats have a field for.
func restated(r *catalog.Record) *catalog.Record {
	c := *r
	switch r.HiddenReason() {
	case "security-internal":
		c.Security = slices.Concat([]catalog.Security{{Class: "内部", Code: "002"}}, r.Security)
	case "not-shared":
		c.Sharing = slices.Concat([]catalog.Sharing{{Type: "不予共享"}}, r.Sharing)
	case "not-open":
		c.Opening = slices.Concat([]catalog.Opening{{Type: "不予开放"}}, r.Opening)
	}
	return &c
}

// exposes reports whether a file may show the public more than a view does.
func (e *Exporter) exposes(file []byte, view *catalog.Record) bool {
	if e.options.ReadBack == nil {
		return true
	}
	read := e.options.ReadBack(file)
	if read == nil {
		return true
	}
	shown := read.View(catalog.Public)
	return shown != nil && (view == nil || hasOtherItems(shown, view))
}

func hasOtherItems(shown, allowed *catalog.Record) bool {
	left := map[string]int{}
	for _, item := range allowed.Items {
		left[strings.TrimSpace(item.Name)]++
	}
	return slices.ContainsFunc(shown.Items, func(item catalog.Item) bool {
		left[item.Name]--
		return left[item.Name] < 0
	})
}
