package nested_test

import (
	"strings"
	"testing"

	"searchd/catalog"
	"searchd/ingest/internal/readtest"
)

// check reads JSON that is written with ' for ".
func check(t *testing.T, cases [][2]string) {
	t.Helper()
	for i := range cases {
		cases[i][1] = strings.ReplaceAll(cases[i][1], "'", `"`)
	}
	readtest.CheckDescribed(t, cases)
}

func TestPackageOfCKANIsReadWhole(t *testing.T) {
	const own = "'name':'pumps','title':'泵站','license_id':'x','isopen':false,'organization':{'name':'water','title':'水务局','state':'active'}"
	check(t, [][2]string{
		{"泵站 @水务局 每月 .csv >http://a/1", "{'success':true,'result':{" + own + ",'extras':[{'key':'frequency','value':'monthly'},{'key':'title','value':'x'}]," +
			"'resources':[{'name':'表','format':'CSV','url':'http://a/1'},{'format':'PDF','url':'http://a/2','state':'deleted'}]}}"},
		{"泵站 @水务局 .api", "{" + own + ",'resources':[{'format':'API','url':'http://contact@a/1'}]}"},
		{"泵站 @水务局 +站名 -值班人", "{" + own + ",'resources':[{'fields':[{'name':'站名'},{'name':'值班人'}]},{'schema':{'fields':[{'name':'值班人','sensitive':true}]}}]}"},
		{"(泵站 @水务局)", "{" + own + ",'private':true}"},
		{"(泵站 @水务局)", "{" + own + ",'state':'draft'}"},
		{"(泵站 @水务局)", "{" + own + ",'resources':[{'密级':'内部','url':'http://a/1'}]}"},
		{"(泵站 @水务局 不予共享)", "{" + own + ",'extras':[{'key':'共享类型','value':'不予共享'}]}"},
	})
}

func TestDataJSONAndTaiwansStandardAreRead(t *testing.T) {
	check(t, [][2]string{
		{"泵站 有条件开放 每季度 .xls >http://a/page >http://a/1", "{'dataset':[{'title':'泵站','accessLevel':'restricted public','accrualPeriodicity':'R/P3M','landingPage':'http://a/page'," +
			"'contactPoint':{'fn':'某甲','hasEmail':'mailto:contact@a'},'distribution':[{'accessURL':'http://a/0','downloadURL':'http://a/1','mediaType':'application/vnd.ms-excel'}]}]}"},
		{"(泵站 不予开放)", "{'dataset':[{'title':'泵站','accessLevel':'non-public'}]}"},
		{"抽水站 @水利局 每半年 2020-01-02 ¶ .csv .json >http://a/1 >http://a/2 +站名 +流量", "{'result':{'title':'抽水站','description':'各站。','organization':'水利局','publisherContactName':'某甲'," +
			"'publishedDate':'2020-01-02','updateFrequency':{'regularupdate':'1','Frequency':'6','unittime':'月'},'distribution':[" +
			"{'resourceField':'站名、流量','resourceFormat':'CSV','resourceCharacterEncoding':'UTF-8','resourceDownloadUrl':'http://a/1'}," +
			"{'resourceField':[{'name':'站名','description':'名稱'}],'resourceFormat':'JSON','resourceDownloadUrl':'http://a/2'}]}}"},
	})
	period := readtest.ReadOne(t, `{"title": "t", "temporal": "2020-01-01T00:00:00+08:00/2020-12-31"}`).Record.Period
	if period != (catalog.Period{Begin: "2020-01-01", End: "2020-12-31"}) {
		t.Error(period)
	}
}

func TestChineseIsChosenAmongLanguages(t *testing.T) {
	check(t, [][2]string{
		{"泵站 @水务局 ¶ #pump #泵", "{'title':{'en':'Pumps','zh-CN':'泵站'},'notes':{'en':'All.','zh_Hant':'各站。'},'publisher':{'name':{'en':'Water','zh':'水务局'}},'keywords':{'en':['pump'],'zh':['泵']}}"},
		{"泵站 ¶", "{'title':'Pumps','titleZh':'泵站','description_en':'All.','description_cn':'各站。'}"},
		{"泵站", "{'dct:title':[{'@language':'en','@value':'Pumps'},{'@language':'zh','@value':'泵站'}]}"},
		{"泵站", "{'title':'pumps','title_translated':{'en':'Pumps','zh_TW':'泵站'}}"},
		{"Pumps", "{'title':{'en':'Pumps'}}"}, {"Pumps", "{'name_en':'Pumps'}"},
		{"泵站; 水库", "{'data':[{'title':{'zh':'泵站'}},{'title':{'zh':'水库'}}]}"},
	})
}

func TestFieldsAreItemsWithMarkingsOfTheirOwn(t *testing.T) {
	check(t, [][2]string{
		{"泵站 +站名 -值班人", "{'title':'泵站','columns':[{'columnName':'name','columnComment':'站名'},{'name':'duty','label':'值班人','shared_type':3}]}"},
		{"泵站 +站名 -值班人", "{'catalog':{'title':'泵站'},'itemList':[{'itemName':'站名'},{'itemName':'值班人','isOpen':0}]}"},
		{"泵站 +站名", "{'tables':[{'table_name':'t_pump','table_comment':'泵站','columns':[{'column_name':'站名','type':'text'}]}]}"},
		{"泵站", "{'title':'泵站','fields':12}"},
		{"泵站 @水务局", "[{'pk':1,'fields':{'title':'泵站','provider':'水务局'}}]"},
		{"!; classified", "{'title':'泵站','fields':[{'name':'坐标','密级':'机密'}]}"},
	})
}

func TestEnvelopeLendsItsProviderAndIsNoRecord(t *testing.T) {
	check(t, [][2]string{
		{"泵站 @水务局; 水库 @水文站", "{'data':{'list':[{'title':'泵站'},{'title':'水库','provider':'水文站'}]},'publisher':{'name':'水务局','email':'contact@a'}}"},
		{"泵站 @水务局", "{'名称':'总目录','提供单位':'水务局','摘要':'全部。','数据集':[{'名称':'泵站','提供单位':'无'}]}"},
		{"泵站", "{'来源':'导出程序','rows':[{'title':'泵站'}]}"},
		{"泵站 @水务局 ¶", "{'title':'泵站','provider':'水务局','description':'各站。','data':[{'name':'一号站','url':'http://a'}]}"},
		{"泵站 @水务局; !; json-syntax", "{'provider':'水务局','list':[{'title':'泵站'},{'title':,}]}"},
	})
}

func TestNaNIsAnEmptyValue(t *testing.T) {
	check(t, [][2]string{
		{"泵站; NaN \" NaN #-1; 水库", `[{'title':'泵站','abstract':NaN,'x':[Infinity,-Infinity]},{'title':'NaN \' NaN','tags':-1,'y':NaN},{'title':'水库'}]`},
		{"泵站; !; json-syntax", "{'title':'泵站','x':-Infinity}\n{'title':Nope}"},
	})
}

func TestMemberIsChosenByItsValuesToo(t *testing.T) {
	check(t, [][2]string{
		{"泵站 @市水务局; 公园 @市园林局", "[{'title':'泵站','机构分类':'市水务局'},{'title':'公园','机构分类':'市园林局'}]"},
		{"泵站 /水利; 公园", "[{'title':'泵站','domain':'水利'},{'title':'公园','domain':'www.a.gov.cn'}]"},
		{"泵站; column-doubt", "{'title':'泵站','jj':'全市各泵站的位置、规模，以及每日的运行情况。'}"},
	})
}

func FuzzTreeIsAccountedFor(f *testing.F) {
	f.Add(`{"publisher":{"name":{"zh":"局"}},"datasets":[{"title":{"en":"a"},"x":NaN,"temporal":"a/b","frequency":{"unittime":"月"},"extras":[{"key":"格式","value":"csv"}],` +
		`"resources":[{"url":"http://a","format":{"@id":"http://a/b"},"schema":{"fields":[{"name":"a"},"b"]}}]}]}`)
	f.Fuzz(readtest.CheckAccountedFor)
}
