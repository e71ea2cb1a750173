package ingest_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"searchd/catalog"
	"searchd/ingest"
	"searchd/ingest/internal/readtest"
	"searchd/internal/formats/workbook/workbooktest"
)

// resource is what every layout is to give.
type resource struct {
	own   [][2]string // by label, the code and the title first
	items [][3]string // name, type and opening
	// shown has the items that the public sees, if it sees the resource.
	shown  []string
	hidden bool
}

var (
	itemLabels = []string{"信息项名称", "数据类型", "是否向社会开放"}
	// choices has, for each field, some of its labels and its values. Those after "|" hide.
	choices = [][2]string{
		{"资源代码 信息资源代码", "r"}, {"资源名称 信息资源名称 資料集名稱 title", "泵站名录 水库水位 联系方式"}, {"提供单位 来源部门 publisher", "市水务局 市园林局"},
		{"摘要 资源描述", "各站的情况。 按日汇总。"}, {"更新周期 gxpl", "每天 每月"}, {"共享类型 共享属性 shared_type", "无条件共享 有条件共享 2 | 不予共享 #N/A 9"},
		{"开放属性 openType", "无条件开放 依申请开放 是 | 不予开放"}, {"密级", "公开 非密 001 | 内部"}, {"目录状态 发布状态", "已发布 正常 在用 | 已下架"},
	}
)

func randomResources(random *rand.Rand) (resources []resource) {
	pick := func(list string) string { words := strings.Fields(list); return words[random.IntN(len(words))] }
	var labels []string
	for _, c := range choices {
		labels = append(labels, pick(c[0]))
	}
	order := append([]int{0, 1}, random.Perm(len(choices)-2)...)
	for n := range 1 + random.IntN(4) {
		var r resource
		for at, i := range order {
			if at > 1 {
				i += 2
			}
			values, hiding, canHide := strings.Cut(choices[i][1], "|")
			if canHide && random.IntN(6) == 0 {
				values, r.hidden = hiding, true
			}
			if r.own = append(r.own, [2]string{labels[i], pick(values)}); i < 2 {
				r.own[i][1] += fmt.Sprint(n)
			}
		}
		for _, i := range random.Perm(5)[:1+random.IntN(4)] {
			item := [3]string{[]string{"站名", "名称", "联系电话", "摘要", "流量"}[i], pick("字符型 数值型"), pick("是 是 否")}
			if r.items = append(r.items, item); item[2] == "是" {
				r.shown = append(r.shown, item[0])
			}
		}
		resources = append(resources, r)
	}
	return resources
}

func (r resource) column(i int) (cells []string) {
	for _, pair := range r.own {
		cells = append(cells, pair[i])
	}
	return cells
}

func layOut(t *testing.T, resources []resource, key int) map[string]string {
	labels := resources[0].column(0)
	list := workbooktest.Sheet{Rows: [][]string{slices.Concat(labels, []string{"信息项名称", "数据类型", "信息项是否开放"})}}
	bare, items := workbooktest.Sheet{Rows: [][]string{labels}}, workbooktest.Sheet{Rows: [][]string{append([]string{labels[key]}, itemLabels...)}}
	var forms []workbooktest.Sheet
	var objects []any
	for _, r := range resources {
		form, object, fields := workbooktest.Grid("登记表,<"), map[string]any{}, []any{}
		for _, pair := range r.own {
			form.Rows, object[pair[0]] = append(form.Rows, pair[:]), pair[1]
		}
		form.Rows, bare.Rows = append(form.Rows, itemLabels), append(bare.Rows, r.column(1))
		for _, item := range r.items {
			list.Rows, items.Rows = append(list.Rows, append(r.column(1), item[:]...)), append(items.Rows, append([]string{r.own[key][1]}, item[:]...))
			form.Rows, fields = append(form.Rows, item[:]), append(fields, map[string]string{"name": item[0], "type": item[1], "open_type": item[2]})
		}
		object["fields"] = fields
		forms, objects = append(forms, form), append(objects, object)
	}
	nested, _ := json.Marshal(map[string]any{"result": map[string]any{"datasets": objects}})
	return map[string]string{
		"list": workbooktest.CSV(list), "xls": workbooktest.XLS(list), "nested JSON": string(nested),
		"forms": workbooktest.XLSX(t, forms...), "forms on one sheet": workbooktest.CSV(forms...),
		"two sheets": workbooktest.XLS(bare, items), "items first": workbooktest.SpreadsheetML(items, bare), "two tables": workbooktest.DOCX(bare, items),
	}
}

func TestEveryLayoutGivesTheSameRecordsAndPublicView(t *testing.T) {
	for seed := range uint64(25) {
		resources := randomResources(rand.New(rand.NewPCG(seed, 1)))
		files := layOut(t, resources, int(seed%2))
		want, _ := readtest.Read(t, files["list"])
		for layout, file := range files {
			got, findings := readtest.Read(t, file)
			if len(got) != len(resources) || len(want) != len(resources) || len(findings) > 0 {
				t.Fatalf("seed %d, %s: %d records of %d, and %v", seed, layout, len(got), len(resources), findings)
			}
			for i, r := range resources {
				record, public := got[i].Record, got[i].Record.View(catalog.Public)
				if diff := cmp.Diff(want[i].Record, record, cmpopts.IgnoreFields(catalog.Record{}, "Originals"),
					cmpopts.SortSlices(func(a, b catalog.Extension) bool { return a.Name < b.Name })); diff != "" {
					t.Fatalf("seed %d, %s (-list +got):\n%s", seed, layout, diff)
				}
				var shown []string
				for i := 0; public != nil && i < len(public.Items); i++ {
					shown = append(shown, public.Items[i].Name)
				}
				if record.Title != r.own[1][1] || (public == nil) != r.hidden || (public != nil && !slices.Equal(shown, r.shown)) {
					t.Fatalf("seed %d, %s: the public sees %+v of %+v", seed, layout, public, r)
				}
			}
		}
	}
}

// What identifies each is what the first release read of it, which is less than is read now.
func TestIDDoesNotDependOnWhatHasComeToBeRead(t *testing.T) {
	for file, want := range map[string]ingest.Identity{
		"资源名称,机构分类,数据集地址\n泵站,市水务局,http://a/1\n":                                                {Title: "泵站"},
		"资源名称,来源,contactOrganization,授权说明网址\n泵站,年鉴,水务局,http://a/0\n":                           {Title: "泵站", Provider: "年鉴", Link: "http://a/0"},
		"资源名称,数据资源目录代码\n泵站,r1\n":                                                               {Title: "泵站"},
		`{"provider": "水务局", "list": [{"title": "泵站", "resources": [{"url": "http://a/1"}]}]}`: {Title: "泵站"},
		`{"title": "Pumps", "title_zh": "泵站", "publisher": {"name": "水务局"}}`:                   {Title: "Pumps", Provider: "水务局"},
	} {
		if e := readtest.ReadOne(t, file); e.Identifying() != want || e.Record.ID != "" || e.Record.Title != "泵站" {
			t.Errorf("%s gives %+v and the id %q", file, e.Identifying(), e.Record.ID)
		}
	}
}
