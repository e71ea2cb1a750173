package topic_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"searchd/dictionaries"
	"searchd/ingest"
	"searchd/internal/derive/topic"
	"searchd/internal/testenv"
)

// eachRecord reads the real catalogs whose names match pattern.
func eachRecord(t testing.TB, pattern string, visit func(source string, text topic.Text)) {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(testenv.Shared(t, "corpus/portals"), pattern))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no catalog matches %s: %v", pattern, err)
	}
	for _, path := range paths {
		file, err := os.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		_, err = ingest.Read(file, ingest.Options{File: filepath.Base(path)}, func(e ingest.Entry) error {
			r := e.Record
			text := topic.Text{Title: r.Title, Abstract: r.Abstract, Keywords: r.Keywords}
			for _, item := range r.Items {
				text.Items = append(text.Items, item.Name)
			}
			for _, provider := range r.Providers {
				text.Providers = append(text.Providers, provider.Name)
			}
			for _, category := range r.Categories {
				text.Topics = append(text.Topics, category.Name)
			}
			if !e.Rejected() {
				visit(r.Source, text)
			}
			return nil
		})
		_ = file.Close() // only read
		if err != nil {
			t.Fatal(err)
		}
	}
}

// measures are those of ../shared/topics/README.md.
type measures struct{ records, first, top, given, right float64 }

func (m *measures) add(codes, labels []string) {
	m.records++
	if len(codes) > 0 && slices.Contains(labels, codes[0]) {
		m.first++
	}
	if len(codes) > 0 && slices.ContainsFunc(labels, func(label string) bool { return strings.HasPrefix(label, codes[0][:2]) }) {
		m.top++
	}
	for _, code := range codes {
		if len(code) > 2 {
			m.given++
			if slices.Contains(labels, code) {
				m.right++
			}
		}
	}
}

// It reports no title, because the labels measure nothing once the lists are mended to fit them.
func TestRealRecordsGetTheirLabelledClasses(t *testing.T) {
	testenv.Long(t)
	data, err := os.ReadFile(testenv.Shared(t, "topics/labels.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	labels := map[[2]string][]string{}
	for _, row := range dictionaries.Rows(string(data))[1:] {
		if row[2] != "-" {
			labels[[2]string{row[0], row[1]}] = strings.Fields(strings.ReplaceAll(row[2], ",", " "))
		}
	}
	c, labelled, used := topic.New(nil, nil), len(labels), map[string]bool{}
	var m measures
	var records, classed float64
	eachRecord(t, "*", func(source string, text topic.Text) {
		codes := c.Classify(text)
		records++
		classed += float64(min(len(codes), 1))
		for _, code := range codes {
			if len(code) > 2 {
				used[code] = true
			}
		}
		if key := [2]string{source, text.Title}; labels[key] != nil {
			m.add(codes, labels[key])
			delete(labels, key)
		}
	})
	for _, figure := range []struct {
		name       string
		got, floor float64
	}{
		{"labels found", m.records / float64(labelled), 0.98},
		{"first subclass", m.first / m.records, 0.90}, {"top class", m.top / m.records, 0.93}, {"precision", m.right / m.given, 0.85},
		{"records with a class", classed / records, 0.97}, {"subclasses used", float64(len(used)), 115},
	} {
		t.Logf("%s: %.3f", figure.name, figure.got)
		if !(figure.got >= figure.floor) {
			t.Errorf("%s is under %.2f", figure.name, figure.floor)
		}
	}
}

func BenchmarkClassify(b *testing.B) {
	var texts []topic.Text
	eachRecord(b, "*", func(_ string, text topic.Text) { texts = append(texts, text) })
	c, i := topic.New(nil, nil), 0
	c.Classify(texts[0])
	b.ReportAllocs()
	for b.Loop() {
		i = (i + 7919) % len(texts) // a prime stride visits every catalog
		c.Classify(texts[i])
	}
}
