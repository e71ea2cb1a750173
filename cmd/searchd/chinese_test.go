package main

import (
	"bytes"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"searchd/internal/testenv"
)

// english matches three words in a row, which no name of a command, flag or field has.
var english = regexp.MustCompile(`[A-Za-z][a-z]+ [a-z]{2,} [a-z]{2,}`)

func TestNothingIsSaidInEnglishUnderAChineseLocale(t *testing.T) {
	t.Setenv("LC_ALL", "zh_CN.UTF-8")
	t.Setenv("SEARCHD_DATA", filepath.Join(t.TempDir(), "data"))
	say := func(line string) string {
		var out bytes.Buffer
		run(t.Context(), strings.Fields(line), strings.NewReader(""), &out, &out, testenv.Analyzer())
		for said := range strings.Lines(out.String()) {
			if words := english.FindString(regexp.MustCompile(`searchd( [a-z]+)+`).ReplaceAllString(said, "")); words != "" {
				t.Errorf("%s says %q in %s", line, words, said)
			}
		}
		return out.String()
	}
	var walk func(command string)
	walk = func(command string) {
		_, commands, _ := strings.Cut(say(command+" --help"), "\n命令：\n")
		commands, _, _ = strings.Cut(commands, "\n\n")
		for line := range strings.Lines(commands) {
			if name := strings.Fields(line)[0]; name != "help" && name != "completion" {
				walk(command + " " + name)
			}
		}
	}
	walk("")
	file := testenv.WriteFile(t, "a.csv", "id,名称,提供单位,密级,发布日期,别的\na,水位,水务局,,某日,x\nb,雨量,水务局,内部,,\nc,,水务局,,,\n")
	for _, line := range []string{
		"history", "ingest", "ingest --nothing", "nothing", "ingest absent.csv", "ingest --dry-run " + file, "ingest " + file, "validate " + file, "search 水位", "search --size 0x",
		"edit a --set title=河道水位", "edit a --set x=1", "delete b", "history", "history a", "source list", "source show a", "undo --dry-run 1", "source rename a b", "audit", "check",
		"key create --role x y", "key list", "restore absent.zip", "export --format csv --out " + file,
	} {
		if said := say(line); !regexp.MustCompile(`\p{Han}`).MatchString(said) {
			t.Errorf("%s says %q", line, said)
		}
	}
	if said := say("export --audience public"); !strings.HasPrefix(said, `{"id":"a"`) {
		t.Errorf("the export is %s", said)
	}
}
