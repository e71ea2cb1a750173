package rdf_test

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/simplifiedchinese"

	"searchd/ingest/internal/readtest"
)

const (
	opening = `<?xml version="1.0"?><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:dcat="http://www.w3.org/ns/dcat#">`
	nested  = `<dcat:Catalog><dct:title>总目录</dct:title><dct:publisher><foaf:Agent><foaf:name>水务局</foaf:name></foaf:Agent></dct:publisher>
		<dcat:dataset><dcat:Dataset rdf:about="http://a/d"><dct:identifier>d1</dct:identifier>
		<dct:title xml:lang="en">Pumps</dct:title><dct:title xml:lang="zh">泵站</dct:title><dcat:keyword xml:lang="zh">泵</dcat:keyword>
		<dct:issued rdf:datatype="xsd:date">2024-03-25</dct:issued><dct:accrualPeriodicity rdf:resource="http://a/frequency/MONTHLY"/>
		<dcat:contactPoint><vcard:Kind><vcard:fn>某甲</vcard:fn></vcard:Kind></dcat:contactPoint>
		<dcat:theme><skos:Concept><skos:prefLabel>水利</skos:prefLabel></skos:Concept></dcat:theme>
		<dcat:distribution><dcat:Distribution><dct:title>表</dct:title><dcat:downloadURL rdf:resource="http://a/1"/>
		<dct:format><dct:IMT rdf:value="text/csv"/></dct:format></dcat:Distribution></dcat:distribution>
		</dcat:Dataset></dcat:dataset></dcat:Catalog></rdf:RDF>`
	flat = `<rdf:Description rdf:nodeID="f"><rdf:type rdf:resource="http://www.w3.org/ns/dcat#Distribution"/><dct:title>表</dct:title>
		<dcat:downloadURL rdf:resource="http://a/1"/><dcat:mediaType rdf:resource="http://a/media-types/text/csv"/></rdf:Description>
		<rdf:Description rdf:about="http://a/d"><dct:title>泵站</dct:title><dct:identifier>d1</dct:identifier><dcat:keyword>泵</dcat:keyword></rdf:Description>
		<rdf:Description rdf:about="http://a/d"><rdf:type rdf:resource="http://www.w3.org/ns/dcat#Dataset"/><dcat:distribution rdf:nodeID="f"/>
		<dct:publisher rdf:resource="http://a/o"/><dct:issued>2024-03-25</dct:issued><dct:accrualPeriodicity>每月</dct:accrualPeriodicity>
		<dcat:theme rdf:parseType="Resource"><rdfs:label>水利</rdfs:label></dcat:theme><dct:relation rdf:resource="http://a/d"/></rdf:Description>
		<foaf:Organization rdf:about="http://a/o" foaf:name="水务局"/></rdf:RDF>`
	graph = `{"@context": {}, "@graph": [{"@id": "_:f", "@type": "dcat:Distribution", "dct:title": "表", "dcat:downloadURL": {"@id": "http://a/1"}, "dct:format": "CSV"},
		{"@id": "http://a/d", "@type": "dcat:Dataset", "dct:identifier": "d1", "dct:title": "泵站", "dcat:keyword": ["泵"], "dcat:theme": {"@id": "http://a/t"},
		"dct:issued": {"@type": "xsd:date", "@value": "2024-03-25"}, "dct:accrualPeriodicity": "R/P1M", "dcat:distribution": "_:f", "dct:publisher": {"@id": "http://a/o"}},
		{"@id": "http://a/t", "skos:prefLabel": "水利"}, {"@id": "http://a/o", "@type": "foaf:Organization", "foaf:name": "水务局"}]}`
)

func TestEachWayOfWritingAGraphGivesItsDataSet(t *testing.T) {
	const want = "泵站 =d1 @水务局 每月 2024-03-25 #泵 /水利 .csv >http://a/1"
	inGBK, _ := simplifiedchinese.GBK.NewEncoder().String(opening + nested)
	readtest.CheckDescribed(t, [][2]string{
		{want, opening + nested}, {want, inGBK}, {want, opening + flat},
		{want, graph},
	})
}

func TestRightsInAGraphAreMarkings(t *testing.T) {
	with := func(before, marking string) string {
		return opening + strings.Replace(nested, before, marking+before, 1)
	}
	for file, want := range map[string]string{
		with("<dct:identifier>", `<dct:accessRights rdf:resource="http://a/access-right/NON_PUBLIC"/>`): "not-open",
		with("<dct:identifier>", `<dct:accessRights rdf:resource="http://a/access-right/X7"/>`):         "marking-unreadable",
		with("<dct:identifier>", `<dct:accessRights rdf:resource="http://a/access-right/PUBLIC"/>`):     "",
		with("<dcat:dataset>", "<x:密级>内部</x:密级>"):                                                       "security-internal",
	} {
		if got := readtest.ReadOne(t, file).Record.HiddenReason(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestBrokenGraphGivesNoRecords(t *testing.T) {
	readtest.CheckDescribed(t, [][2]string{
		{"file-cut", opening + strings.TrimSuffix(nested, "</rdf:RDF>")},
		{"xml-syntax", opening + strings.Replace(nested, "</dct:identifier>", "</b>", 1)},
		{"no-rdf-records", opening + "</rdf:RDF>"},
		{"too-deep", opening + strings.Repeat("<a>", 100)},
	})
}

func FuzzGraphIsAccountedFor(f *testing.F) {
	for _, seed := range []string{opening + nested, opening + flat, graph} {
		f.Add(seed)
	}
	f.Fuzz(readtest.CheckAccountedFor)
}
