package importer

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"searchd/catalog"
	"searchd/dictionaries"
)

const (
	plainRow = "'title':'婚姻登记','provider':'市民政局','abstract':'a'"
	homes    = "'title':'养老机构','provider':'市民政局','abstract':'b'"
	stores   = "'title':'物资库','provider':'市民政局','abstract':'c'"
)

func TestMarkingsOfTwoEditionsInOneRunReachEachOther(t *testing.T) {
	editions := []string{plainRow + "}\n{" + homes + ",'开放类型':'不予开放'}\n{" + stores + ",'密级':'秘密'", plainRow + "}\n{" + homes + "}\n{" + stores}
	for first := range editions {
		f := newFixture(t)
		loader := New(f.store, Options{})
		for i := range editions {
			if err := loader.Read(t.Context(), fmt.Sprint("版", i), strings.NewReader("{"+strings.ReplaceAll(editions[(first+i)%2], "'", `"`)+"}")); err != nil {
				t.Fatal(err)
			}
		}
		f.shows(catalog.Public, "a", "a")
		f.shows(catalog.Internal, "a", "a", "b", "b")
	}
}

func TestMarkingsReachNoOtherRegionAndNoSourceBeyondTheKey(t *testing.T) {
	f := newFixture(t)
	f.options.Region = "杭州市"
	f.load("杭州", "2 created", plainRow, homes)
	f.options.Region = "济南市"
	f.load("济南", "2 created", plainRow, homes+",'开放类型':'不予开放'")
	f.options.Region, f.options.Confined, f.options.Reading.Source = "杭州市", true, "他人"
	f.load("他人", "2 created", plainRow, homes+",'开放类型':'不予开放'")
	f.shows(catalog.Public, "a", "a", "a", "b")
}

func TestACitysCatalogIsNoEditionOfItsProvinces(t *testing.T) {
	f := newFixture(t)
	f.options.Region = "浙江省"
	f.load("浙江", "5 created", plainRow, homes, stores, "'title':'甲'", "'title':'乙'")
	f.options.Region = "杭州市"
	if f.load("杭州", "2 created", plainRow, homes); len(f.last.Editions) > 0 {
		t.Error(f.last.Editions)
	}
}

func TestAliasFollowsAProviderThoughItsRowsChange(t *testing.T) {
	f, folder := newFixture(t), t.TempDir()
	err := os.WriteFile(filepath.Join(folder, "providers.tsv"), []byte("数据局\t经信委\n"), 0o600)
	if err == nil {
		f.options.Local, err = dictionaries.LoadLocal(folder)
	}
	if err != nil {
		t.Fatal(err)
	}
	f.load("a", "2 created", "'id':'k','title':'甲表','provider':'经信委','abstract':'1'", "'title':'乙表','provider':'经信委','abstract':'2'")
	f.load("a", "2 updated", "'id':'k','title':'丙','provider':'数据局','abstract':'3'", "'title':'乙表','provider':'数据局','abstract':'4'")
	f.shows(catalog.Public, "3", "4")
}

func TestRetitledRowKeepsItsIDThereAndBack(t *testing.T) {
	f, retitled := newFixture(t), strings.Replace(homes, "养老机构", "敬老院", 1)
	f.load("a", "2 created", plainRow, homes)
	before := f.abstracts(catalog.Public)
	f.load("a", "1 updated, 1 unchanged", retitled, plainRow)
	f.load("a", "1 unchanged", retitled)
	f.load("a", "1 updated, 1 unchanged", homes, plainRow)
	if after := f.abstracts(catalog.Public); !maps.Equal(before, after) {
		t.Errorf("%v became %v", before, after)
	}
	f.load("a", "1 created, 2 unchanged", retitled, homes, plainRow)
}

func TestRetitledRowThatIsClassifiedErasesItsRecord(t *testing.T) {
	f := newFixture(t)
	f.load("a", "2 created", plainRow, homes)
	f.load("a", "1 unchanged, 1 rejected, 1 erased", plainRow, strings.Replace(homes, "养老机构", "敬老院", 1)+",'密级':'机密'")
	f.shows(catalog.Internal, "a")
}

func TestAFewMoreRowsAreNoEditionOfTheirSource(t *testing.T) {
	f := newFixture(t)
	f.load("a", "3 created", plainRow, homes, stores)
	if f.load("a", "1 created", strings.Replace(homes, "养老机构", "敬老院", 1)); f.last.Lacking != 0 {
		t.Errorf("it lacks %v", f.last.Lacks)
	}
}
