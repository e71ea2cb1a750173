package origin

import (
	"cmp"
	"encoding/xml"
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
)

// columnOf has the column that an element of Dublin Core is read as. Any other keeps its own name.
var columnOf = map[string]string{
	"title": "名称", "description": "摘要", "abstract": "摘要", "subject": "关键字", "publisher": "提供单位", "format": "格式", "language": "语种",
	"issued": "发布日期", "modified": "更新日期", "coverage": "空间范围", "spatial": "空间范围", "identifier": "资源标识符", "rights": "开放条件", "accessRights": "开放条件",
}

var (
	webAddress = regexp.MustCompile(`^(https?|ftp)://\S+$`)
	interval   = regexp.MustCompile(`^(\d{4}[\d-]*|\.\.)/(\d{4}[\d-]*|\.\.)$`)
	// accessType is how searchd words a type and its condition.
	accessType = regexp.MustCompile(`(?s)^(?:无条件|有条件|不予)(共享|开放)(?:：(.*))?$`)
)

// dublinCoreRow lays a record out as a row of JSON, so that it is cleaned and its markings
// are read as those of any table are. It also returns the first identifier.
func dublinCoreRow(document []byte) (row []byte, identifier string) {
	var record struct {
		Elements []struct {
			XMLName xml.Name
			Text    string `xml:",chardata"`
			Lower   string `xml:"LowerCorner"`
			Upper   string `xml:"UpperCorner"`
		} `xml:",any"`
	}
	_ = newDecoder(document).Decode(&record) // it was part of an answer that is well-formed
	cells := map[string][]string{}
	put := func(column, text string) {
		if text = strings.TrimSpace(text); text != "" && text != ".." && !slices.Contains(cells[column], text) {
			cells[column] = append(cells[column], text)
		}
	}
	for _, e := range record.Elements {
		name, text := e.XMLName.Local, strings.TrimSpace(e.Text)
		if name == "identifier" {
			identifier = cmp.Or(identifier, text)
		}
		switch access, span := accessType.FindStringSubmatch(text), interval.FindStringSubmatch(text); {
		case slices.Contains([]string{"identifier", "relation", "references", "URI"}, name) && webAddress.MatchString(text):
			put("链接", text)
		case name == "rights" && access != nil:
			kind, _, _ := strings.Cut(text, "：")
			put(access[1]+"类型", kind)
			put(access[1]+"条件", access[2])
		case (name == "coverage" || name == "temporal") && span != nil:
			put("period.begin", span[1])
			put("period.end", span[2])
		case name == "BoundingBox": // OGC's, whose corners have the latitude first
			if corners := strings.Fields(e.Lower + " " + e.Upper); len(corners) == 4 {
				put("spatial.box", strings.Join([]string{corners[1], corners[0], corners[3], corners[2]}, ","))
			}
		default:
			put(cmp.Or(columnOf[name], "dc_"+name), text)
		}
	}
	if dates := slices.Sorted(slices.Values(cells["dc_date"])); len(dates) > 0 && cells["发布日期"] == nil {
		if put("发布日期", dates[0]); len(dates) > 1 && cells["更新日期"] == nil {
			put("更新日期", dates[len(dates)-1])
		}
		delete(cells, "dc_date")
	}
	if cells["提供单位"] == nil || slices.Equal(cells["提供单位"], cells["dc_creator"]) {
		cells["提供单位"] = cells["dc_creator"]
		delete(cells, "dc_creator")
	}
	members := map[string]any{}
	for column, texts := range cells {
		if members[column] = texts; len(texts) == 1 {
			members[column] = texts[0]
		}
	}
	row, _ = json.Marshal(members, json.Deterministic(true), lenient) // strings cannot fail
	return row, identifier
}
