package api

import (
	"bytes"
	"reflect"
	"testing"

	"searchd/query"
	"searchd/web/internal/site"
)

func FuzzResponseIsWrittenAsTheLibraryWould(f *testing.F) {
	for _, text := range []string{"", "民政局", `"引\号"`, "<b>&\u2028", "行\n\x00\x7f", "断\xe6\xb0"} {
		f.Add(text, "主题分类", 7)
		f.Add("ZC", text, 0)
	}
	if fields := reflect.TypeFor[query.FacetValue]().NumField(); fields != 5 {
		f.Fatalf("appendValues and this test know 5 of a FacetValue's %d fields", fields)
	}
	f.Fuzz(func(t *testing.T, value, scheme string, count int) {
		leaf := query.FacetValue{Value: value, Label: scheme + value, Count: count, Scheme: scheme, Children: []query.FacetValue{}}
		tree := query.FacetValue{Value: scheme, Label: value, Children: []query.FacetValue{leaf, leaf}}
		for _, facets := range []map[string][]query.FacetValue{nil, {"provider": {leaf}, "category": {tree, leaf}, "extension." + value: nil}} {
			response := query.Response{Total: count, Hits: []query.Hit{{Title: value}}, Facets: facets}
			var want, got bytes.Buffer
			if err := site.WriteJSON(&want, response); err != nil {
				t.Fatal(err)
			}
			if err := writeResponse(&got, response); err != nil || got.String() != want.String() {
				t.Fatalf("%v\n got %s\nwant %s", err, &got, &want)
			}
		}
	})
}
