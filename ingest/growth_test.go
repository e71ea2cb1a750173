package ingest_test

import (
	"flag"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"searchd/ingest"
	"searchd/internal/formats/workbook/workbooktest"
)

// growing returns files of some number of resources, in each format and layout.
func growing(t *testing.T, count int) map[string]string {
	list, items, forms := workbooktest.Grid("资源代码,资源名称,提供单位,共享类型"), workbooktest.Grid("所属资源代码,名称,数据类型"), workbooktest.Sheet{}
	var tree, graph, iso strings.Builder
	for i := range count {
		code, title := fmt.Sprint("r", i), fmt.Sprint("泵站", i)
		list.Rows, items.Rows = append(list.Rows, []string{code, title, "水务局", "有条件共享"}), append(items.Rows, []string{code, "站名", "字符型"})
		forms.Rows = append(forms.Rows, workbooktest.Grid("资源名称,"+title+"\n提供单位,水务局\n信息项名称,数据类型\n站名,字符型").Rows...)
		fmt.Fprintf(&tree, `{"title": {"zh": %q}, "x": NaN, "resources": [{"url": "http://a/%d", "fields": [{"name": "站名"}]}]},`, title, i)
		fmt.Fprintf(&graph, `<dcat:Dataset><title>%s</title><publisher rdf:resource="o"/></dcat:Dataset><Agent rdf:about="o"><name>水务局</name></Agent>`, title)
		fmt.Fprintf(&iso, `<MD_Metadata><identificationInfo><citation><title>%s</title></citation></identificationInfo></MD_Metadata>`, title)
	}
	files := workbooktest.InEveryFormat(t, list, items)
	files["forms"], files["ISO 19115"] = workbooktest.CSV(forms), "<all>"+iso.String()+"</all>"
	files["nested JSON"] = `{"datasets": [` + strings.TrimSuffix(tree.String(), ",") + "]}"
	files["RDF"] = `<rdf:RDF xmlns:dcat="http://www.w3.org/ns/dcat#">` + graph.String() + "</rdf:RDF>"
	return files
}

var usualSize = flag.Int("usual", 150, "the number of resources that reading ten times as many is compared with")

// With -v and -usual 2000 this logs the times. Only memory is held to a bound, since the time of a busy machine varies.
func TestReadingTakesMemoryInProportion(t *testing.T) {
	measure := func(file string, want int) (allocated float64, took time.Duration) {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		read, start := 0, time.Now()
		findings, err := ingest.Read(strings.NewReader(file), ingest.Options{}, func(ingest.Entry) error { read++; return nil })
		if runtime.ReadMemStats(&after); err != nil || len(findings) > 0 || read != want {
			t.Errorf("%d records of %d: %v, %v", read, want, findings, err)
		}
		return float64(after.TotalAlloc - before.TotalAlloc), time.Since(start)
	}
	usual, large := growing(t, *usualSize), growing(t, 10**usualSize)
	for _, format := range slices.Sorted(maps.Keys(usual)) {
		few, short := measure(usual[format], *usualSize)
		many, long := measure(large[format], 10**usualSize)
		if t.Logf("%-12s %.2f s, then %.2f s and %.1f times the memory", format, short.Seconds(), long.Seconds(), many/few); many > 13*few {
			t.Errorf("%s allocates %.1f times as much for ten times the resources", format, many/few)
		}
	}
}
