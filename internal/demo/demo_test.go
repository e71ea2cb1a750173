package demo_test

import (
	"testing"

	"searchd/catalog"
	"searchd/ingest"
	"searchd/internal/demo"
)

func TestDemoIsCleanAndVaried(t *testing.T) {
	public, classes, sharing := map[string]bool{}, map[string]bool{}, map[string]bool{}
	findings, err := ingest.Read(demo.Catalog(), ingest.Options{}, func(e ingest.Entry) error {
		topic, ok := e.Record.Categories[0].Topic()
		if !ok || len(e.Findings)+len(e.Record.Extensions) > 0 {
			t.Fatalf("%+v", e)
		}
		if sharing[e.Record.Sharing[0].Type] = true; e.Record.View(catalog.Public) != nil {
			public[e.Record.Title], classes[topic.Code[:2]] = true, true
		}
		return nil
	})
	if err != nil || len(findings) > 0 || len(public) < 150 || len(classes) != 21 || len(sharing) != 3 {
		t.Errorf("%d public records in %d classes, sharing %v; %v, %v", len(public), len(classes), sharing, findings, err)
	}
}
