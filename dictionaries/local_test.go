package dictionaries_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/simplifiedchinese"

	"searchd/dictionaries"
)

func loadLocal(t *testing.T, name, text string) (*dictionaries.Local, error) {
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return dictionaries.LoadLocal(folder)
}

func TestProvidersAreMergedByWidthSpacesAndAlias(t *testing.T) {
	const aliases = "# 别名\r\n\r\n市人力资源和社会保障局\t市人社局\t人社 局\r\n"
	inGBK, _ := simplifiedchinese.GBK.NewEncoder().String(aliases)
	for _, text := range []string{"\ufeff" + aliases, inGBK, strings.ReplaceAll(aliases, "\t", ",")} {
		local, err := loadLocal(t, "providers.tsv", text)
		if err != nil || local.Fingerprint() == "" {
			t.Fatal(err)
		}
		for name, want := range map[string]string{
			"人社局": "市人力资源和社会保障局", "市 民政局\u3000（１２３４５）": "市民政局(12345)", " Data  Center ": "Data Center", "２.５米办": "2.5米办",
		} {
			if got := local.Provider(name); got != want {
				t.Errorf("%q is counted as %q, want %q", name, got, want)
			}
		}
	}
	if _, err := loadLocal(t, "providers.tsv", "甲\t丙\n乙\t丙"); err == nil || !strings.Contains(err.Error(), "providers.tsv:2") {
		t.Errorf("one alias for two providers gives %v", err)
	}
}

func TestCrosswalkGoesByWordsAndCanBeOverridden(t *testing.T) {
	local, err := loadLocal(t, "crosswalk.tsv", "ZT\t生活服务 邻里\n-\t其他")
	if err != nil {
		t.Fatal(err)
	}
	for topic, want := range map[string][2]string{
		"社保就业": {"ZSD00 ZSC00", "ZSD00 ZSC00"}, "安全生产": {"ZDB00", "ZDB00"}, "醫療衛生": {"ZQH00", "ZQH00"}, "农业、水利": {"ZG", "ZG"},
		"生活服务": {"ZKC00", "ZT"}, "邻里": {"", "ZT"}, "其他": {"ZW", ""}, "综合交通": {"ZDD00", "ZDD00"},
	} {
		if got := [2]string{strings.Join((*dictionaries.Local)(nil).Classes(topic), " "), strings.Join(local.Classes(topic), " ")}; got != want {
			t.Errorf("%s gives %q, want %q", topic, got, want)
		}
	}
	if _, err := loadLocal(t, "crosswalk.tsv", "ZZ\t甲"); err == nil {
		t.Error("a class that there is not was taken")
	}
	for _, row := range dictionaries.Table("crosswalk") {
		if !slices.ContainsFunc(dictionaries.Table("topics"), func(topic []string) bool { return topic[0] == row[0] }) {
			t.Errorf("%s is no class", row[0])
		}
	}
}
