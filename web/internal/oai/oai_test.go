package oai_test

import (
	"encoding/xml"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"searchd/internal/storage/store"
	"searchd/internal/testenv"
	"searchd/web"
	"searchd/web/internal/sitetest"
)

func TestOAIErrorsHaveTheProtocolsCodes(t *testing.T) {
	s := sitetest.New(t)
	const list = "verb=ListRecords&metadataPrefix=oai_dc"
	for arguments, code := range map[string]string{ //nolint:gosec // a resumption token is no credential
		"": "badVerb", "verb=Identify&verb=Identify": "badVerb", "verb=Identify&set=ZC": "badArgument", "verb=GetRecord&identifier=x": "badArgument",
		list + "&from=2020": "badArgument", list + "&from=2020-01-01&until=2030-01-01T00:00:00Z": "badArgument", list + "&from=2021-01-01&until=2020-01-01": "badArgument",
		list + "&resumptionToken=x": "badArgument", list + "&until=2000-01-01": "noRecordsMatch", list + "&set=none": "noRecordsMatch",
		"verb=ListRecords&resumptionToken=x": "badResumptionToken", "verb=ListRecords&metadataPrefix=marc": "cannotDisseminateFormat",
		"verb=GetRecord&metadataPrefix=oai_dc&identifier=demo-001": "idDoesNotExist",
	} {
		answer := s.Post("/oai", arguments, 200)
		if s.Has(answer, `<error code="`+code+`">`); strings.Contains(answer, "<request>") != (code == "badVerb" || code == "badArgument") {
			t.Errorf("%s: the request is repeated wrongly: %s", arguments, answer)
		}
	}
}

func TestOAIRecordsAreValidInTheSchemaThatIsNamed(t *testing.T) {
	s := sitetest.Empty(t)
	s.Load("a", testenv.Sample(t, "gbt-21063.3"))
	var answer struct {
		Metadata struct {
			XML string `xml:",innerxml"`
		} `xml:"ListRecords>record>metadata"`
	}
	s.Check(xml.Unmarshal([]byte(s.Get("/oai?verb=ListRecords&metadataPrefix=gbt-21063.3", 200)), &answer))
	schema := regexp.MustCompile(`gbt-21063.3</metadataPrefix><schema>([^<]+)`).FindStringSubmatch(s.Get("/oai?verb=ListMetadataFormats", 200))[1]
	if faults := testenv.SchemaFaults(t, testenv.WriteFile(t, "a.xsd", s.Get(schema, 200)), testenv.WriteFile(t, "a.xml", answer.Metadata.XML)); len(faults) > 0 {
		t.Error(faults)
	}
}

func TestGetRecordAgreesWithListsOnDeletions(t *testing.T) {
	s := sitetest.Empty(t)
	s.Load("a.csv", "id,名称,密级\ngone,甲,\nclosed,乙,\nnever,丙,内部\n")
	s.Load("a.csv", "id,名称,密级\nclosed,乙,内部\n")
	s.As(store.Admin, "").Do(http.MethodDelete, sitetest.Records+"/gone", "", 204)
	s = s.With(web.Options{Site: web.Site{RepositoryID: "data.example.org"}})
	const get = "/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:data.example.org:"
	for _, id := range []string{"gone", "closed"} {
		header := `<header status="deleted"><identifier>oai:data.example.org:` + id + "<"
		s.Has(s.Get(get+id, 200), header, "</header></record>")
		s.Has(s.Get("/oai?verb=ListIdentifiers&metadataPrefix=oai_dc", 200), header)
	}
	s.Has(s.Get(get+"never", 200), "idDoesNotExist")
	s.Has(s.Get("/oai?verb=Identify", 200), "<repositoryIdentifier>data.example.org<")
}
