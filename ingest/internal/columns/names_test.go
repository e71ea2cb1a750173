package columns_test

import (
	"fmt"
	"strings"
	"testing"

	"searchd/ingest"
	"searchd/ingest/internal/readtest"
)

func TestColumnsAreKnownByKind(t *testing.T) {
	for name, want := range map[string]string{
		"数据提供单位": "providers.name", "資料提供機關": "providers.name", "开放目录摘要": "abstract", "业务咨询电话": "providers.phones",
		"提供单位联系电话": "providers.phones", "★政务数据所属领域（必填）": "categories:主题领域", "last_update_time": "updated", "deptName": "providers.name",
		"来源部门名称": "providers.name", "gxzq": "frequency", "tigongdanwei": "providers.name", "KFLX": "opening.type", "数据接口地址": "services.url",
		// These would show the public what is not meant for it.
		"联系人所属单位": "extensions", "内部资源摘要": "extensions", "接口文档网址": "extensions", "信息项摘要": "extensions", "提供单位（联系人及电话）": "extensions", "备注": "extensions",
	} {
		if _, table := readtest.TableOf(t, nil, "标题,"+name+"\n甲,\n"); table.Columns[1].Place != want {
			t.Errorf("%s is read as %s, want %s", name, table.Columns[1].Place, want)
		}
	}
	if got := readtest.Digest(t, "标题,单位,创建机构,提供单位\n甲,万元,B,A\n"); got != "甲@A" {
		t.Errorf("a vague column adds to a sure one: %s", got)
	}
}

func TestMappingOverridesButKeepsMarkings(t *testing.T) {
	mapping := map[string]string{"甲": "title", "名称": "extensions", "级别": "security.class", "去向": "sharing.type", "密级": "keywords"}
	entry, table := readtest.TableOf(t, mapping, "名称,甲（必填）,发布日期\nx,水位,去年\n")
	if got := fmt.Sprint(table.Columns); entry.Record.Title != "水位" ||
		got != "[{名称 extensions mapping 1 0 [x]} {甲（必填） title mapping 1 0 [水位]} {发布日期 published name 1 1 [去年]}]" {
		t.Errorf("%q, %s", entry.Record.Title, got)
	}
	for _, file := range []string{"甲,级别\n靶场,机密\n", "甲,密级\n靶场,机密\n", `{"甲": "靶场", "级别": "机密"}`} {
		if entry, table := readtest.TableOf(t, mapping, file); !entry.Record.Classified() || strings.Contains(fmt.Sprint(table), "靶场") {
			t.Errorf("%s gives %+v and %v", file, entry.Record, table)
		}
	}
	if err := (&ingest.Options{Columns: map[string]string{"a": "titel"}}).Check(); err == nil {
		t.Error("a place that there is not was taken")
	}
}
