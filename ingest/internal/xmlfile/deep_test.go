package xmlfile_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/simplifiedchinese"

	"searchd/ingest"
	"searchd/ingest/internal/readtest"
)

// tags writes "a/b text" as <a><b>text</b></a>. A last part that starts with @ is an attribute.
func tags(path string, content ...string) string {
	text := strings.Join(content, "")
	names := strings.Split(path, "/")
	if attribute, is := strings.CutPrefix(names[len(names)-1], "@"); is {
		text, names = fmt.Sprintf(`<%s %s="%s"/>`, names[len(names)-2], attribute, text), names[:len(names)-2]
	}
	for _, name := range slices.Backward(names) {
		text = "<" + name + ">" + text + "</" + name + ">"
	}
	return text
}

func chars(path, text string) string { return tags(path+"/gco:CharacterString", text) }

// isoRecords returns one record in each of the three ways, with more in its identification.
func isoRecords(long, short string) []string {
	common := chars("abstract", "各泵站。") + tags("descriptiveKeywords/MD_Keywords", chars("keyword", "泵"), chars("thesaurusName/CI_Citation/title", "词表")) +
		tags("topicCategory/MD_TopicCategoryCode", "inlandWaters") + tags("resourceMaintenance/MD_MaintenanceInformation/maintenanceAndUpdateFrequency/MD_MaintenanceFrequencyCode/@codeListValue", "monthly") +
		tags("citation/CI_Citation",
			tags("title", tags("gco:CharacterString", "Pumps"), tags("PT_FreeText/textGroup/LocalisedCharacterString", "泵站")),
			tags("date/CI_Date", tags("date/gco:DateTime", "2024-03-25T10:00:00"), tags("dateType/CI_DateTypeCode/@codeListValue", "publication"))) + long
	online := tags("transferOptions/MD_DigitalTransferOptions/onLine/CI_OnlineResource", tags("linkage/URL", "http://a/1"), chars("name", "下载"))
	return []string{
		tags("gmd:MD_Metadata", chars("fileIdentifier", "m1"), chars("contact/CI_ResponsibleParty/organisationName", "数据中心"),
			tags("identificationInfo/MD_DataIdentification", common, tags("pointOfContact/CI_ResponsibleParty", chars("individualName", "某甲"), chars("organisationName", "水务局"),
				chars("contactInfo/CI_Contact/phone/CI_Telephone/voice", "5550100"))),
			tags("distributionInfo/MD_Distribution", chars("distributionFormat/MD_Format/name", "CSV"), online)),
		tags("mdb:MD_Metadata", chars("metadataIdentifier/MD_Identifier/code", "m1"),
			tags("identificationInfo/MD_DataIdentification", chars("pointOfContact/CI_Responsibility/party/CI_Individual/name", "某甲"),
				tags("pointOfContact/CI_Responsibility/party/CI_Organisation", chars("name", "水务局"), chars("individual/CI_Individual/name", "某甲")), common),
			tags("distributionInfo/MD_Distribution", chars("distributionFormat/MD_Format/formatSpecificationCitation/CI_Citation/title", "CSV"), online)),
		tags("metadata", tags("distInfo/distributor", tags("distorFormat/formatName", "CSV"), tags("distorTran/onLineSrc/linkage", "http://a/1")),
			tags("dataIdInfo", tags("idCitation", tags("resTitle", "泵站"), tags("resRefDate", tags("refDate", "2024-03-25"), tags("refDateType/DateTypCd/@value", "002")),
				tags("citRespParty", tags("rpIndName", "某甲"), tags("rpOrgName", "水务局"), tags("rpCntInfo/cntAddress/eMailAdd", "contact@a"))),
				tags("idAbs", "各泵站。"), tags("descKeys", tags("keyword", "泵"), tags("thesaName/resTitle", "词表")), tags("tpCat/TopicCatCd/@value", "012"),
				tags("resMaint/maintFreq/MaintFreqCd/@value", "005"), short), tags("mdFileID", "m1")),
	}
}

func TestISO19115IsReadInEachWayThatItIsWritten(t *testing.T) {
	const want = "泵站 =m1 @水务局 每月 2024-03-25 ¶ #泵 /内陆水域 .csv >http://a/1"
	records := isoRecords("", "")
	for _, record := range records {
		inGBK, _ := simplifiedchinese.GBK.NewEncoder().String(record)
		readtest.CheckDescribed(t, [][2]string{{want, record}, {want, inGBK}, {want + "; " + want, tags("csw:GetRecordsResponse/csw:SearchResults", record, record)}})
	}
	broken := strings.Replace(records[0], "</abstract>", "</b>", 1)
	readtest.CheckDescribed(t, [][2]string{{"!; " + want + "; xml-syntax", tags("all", broken, records[0])}})
	if got := readtest.ReadWith(t, ingest.Options{Standard: "gbt-19710"}, records[2]).Record.Standard; got != "gbt-19710" {
		t.Error(got)
	}
}

func TestConstraintsOfISO19115AreMarkings(t *testing.T) {
	for _, c := range []struct{ element, long, short, want string }{
		{"class", "unclassified", "001", ""}, {"class", "restricted", "002", "security-internal"},
		{"class", "confidential", "003", "classified"}, {"class", "topSecret", "绝密", "classified"},
		{"class", "sensitiveButUnclassified", "006", "security-internal"}, {"class", "ownLevel", "乙", "security-unrecognised"},
		{"access", "copyright", "001", ""}, {"access", "restricted", "007", "not-open"}, {"access", "in-confidence", "private", "not-open"},
	} {
		long, short := "resourceConstraints/MD_SecurityConstraints/classification/MD_ClassificationCode", "resConst/SecConsts/class/ClasscationCd"
		if c.element == "access" {
			long, short = "resourceConstraints/MD_LegalConstraints/accessConstraints/MD_RestrictionCode", "resConst/LegConsts/accessConsts/RestrictCd"
		}
		for i, record := range isoRecords(tags(long+"/@codeListValue", c.long), tags(short+"/@value", c.short)) {
			if got := readtest.ReadOne(t, record).Record.HiddenReason(); got != c.want {
				t.Errorf("%s in form %d gives %q, want %q", c.long, i, got, c.want)
			}
		}
	}
	// The class counts too where it stands out of its place, and in a record that is broken.
	stray := tags("other/MD_SecurityConstraints/classification/MD_ClassificationCode/@codeListValue", "secret")
	for _, record := range isoRecords(stray, tags("other/SecConsts/class/ClasscationCd/@value", "004")) {
		if !readtest.ReadOne(t, record).Record.Classified() || !readtest.ReadOne(t, strings.Replace(record, "</keyword>", "</b>", 1)).Record.Classified() {
			t.Errorf("the class is lost in %s", record)
		}
	}
}

func FuzzISO19115IsAccountedFor(f *testing.F) {
	for _, record := range isoRecords("", "") {
		f.Add(record)
	}
	f.Fuzz(readtest.CheckAccountedFor)
}
