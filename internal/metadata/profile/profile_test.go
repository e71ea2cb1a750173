package profile_test

import (
	"flag"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"searchd/dictionaries"
	"searchd/internal/metadata/profile"
	"searchd/internal/testenv"
)

var update = flag.Bool("update", false, "write docs/standards.md anew")

func TestThePageOfTheStandardsIsUpToDate(t *testing.T) {
	const path, mark = "../../../docs/standards.md", "<!-- The rest is generated: go test ./internal/metadata/profile -update -->\n"
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	want, _, _ := strings.Cut(string(page), mark)
	want += mark
	for _, p := range slices.Concat(profile.BuiltIn(), profile.ReadOnly()) {
		want += "\n" + p.Dictionary("en", 2)
	}
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o600); err != nil {
			t.Fatal(err)
		}
	} else if diff := cmp.Diff(want, string(page)); diff != "" {
		t.Errorf("run with -update (-want +got):\n%s", diff)
	}
}

// Each text gives an element's English name, its short name, and then its obligation and occurrence.
var definition = regexp.MustCompile(`英文名称[:：] ?([A-Za-z ]+)\n(?:.*\n){0,6}?(?:短 *名|缩写名)[:：] ?(\w+)\n((?:.*\n){2})`)

func TestProfilesHaveTheElementsOfTheTexts(t *testing.T) {
	// The conditions of DB23 depend on the type, and SDS's delPoint occurs once in the schema and in Annex A.
	deviations := []string{"shaCon", "opeCon", "iteShaCon", "iteOpeCon", "delPoint"}
	for standard, c := range map[string]struct {
		file    string
		defined int
	}{
		"gbt-21063.3": {"gbt-21063.3-2007.txt", 23}, "jtt-747": {"jtt-747-2009.txt", 45}, "db23": {"db23-core-metadata-2020.txt", 37},
		"sds": {"sds-core-metadata-2006.txt", 24}, "gbt-26816": {"gbt-26816-2011-fragment.txt", 6},
	} {
		file, err := os.ReadFile(testenv.Shared(t, "standards/"+c.file))
		if err != nil {
			t.Fatal(err)
		}
		text := regexp.MustCompile(`\s*\n\s*`).ReplaceAllString(string(file), "\n")
		p, _ := profile.BuiltIn().Find(standard)
		definitions := definition.FindAllStringSubmatch(text, -1)
		if len(definitions) != c.defined || (!p.Partial && len(p.Elements) != c.defined) {
			t.Errorf("%s: the text defines %d elements and the profile %d, want %d", standard, len(definitions), len(p.Elements), c.defined)
		}
		for _, d := range definitions {
			i := slices.IndexFunc(p.Elements, func(e *profile.Element) bool {
				return (e.Name == d[2] || e.TextName == d[2]) && dictionaries.Key(e.English) == dictionaries.Key(d[1])
			})
			if i < 0 {
				t.Errorf("%s lacks %s (%s)", standard, d[2], d[1])
				continue
			}
			e, note := p.Elements[i], dictionaries.Key(d[3])
			required, once := strings.Contains(note, "必选项") || strings.Contains(note, "条件:m"), regexp.MustCompile(`次数[为:]1`).MatchString(note)
			if strings.Contains(note, "次数") && !slices.Contains(deviations, e.Name) && (e.Required != required || (e.Max == 1) != once) {
				t.Errorf("%s: %s is required %v with max %d, but the text says %s", standard, e.Name, e.Required, e.Max, note)
			}
		}
		for _, table := range p.Tables {
			for _, entry := range table.Entries {
				if !strings.Contains(dictionaries.Key(text), dictionaries.Key(entry.Chinese)) {
					t.Errorf("%s: the text has no %s", standard, entry.Chinese)
				}
			}
		}
	}
}

func TestSamplesAreValidByTheGeneratedSchemas(t *testing.T) {
	// A schema takes only one spelling of a name.
	spell := strings.NewReplacer("1954 年", "1954年", "（经纬度）", "(经纬度)")
	for _, p := range profile.BuiltIn() {
		sound := testenv.WriteFile(t, "sound.xml", spell.Replace(testenv.Sample(t, p.Standard)))
		faulty := testenv.WriteFile(t, "faulty.xml", "<"+p.Root+"/>")
		if faults := testenv.SchemaFaults(t, testenv.WriteFile(t, "own.xsd", p.XSD()), sound, faulty); len(faults) != 1 || faults[faulty] == "" {
			t.Errorf("%s: %v", p.Standard, faults)
		}
	}
}
