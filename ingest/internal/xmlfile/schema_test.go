package xmlfile_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"searchd/ingest"
	"searchd/ingest/internal/readtest"
	"searchd/internal/metadata/profile"
	"searchd/internal/testenv"
)

// tree is an XML element that a test can damage.
type tree struct {
	name, attributes, text string
	children               []*tree
}

var token = regexp.MustCompile(`<(/?)(\w+)>([^<]*)`)

func parseTree(text string) *tree {
	stack := []*tree{{}}
	for _, parts := range token.FindAllStringSubmatch(text, -1) {
		if parts[1] == "/" {
			stack = stack[:len(stack)-1]
			continue
		}
		top, element := stack[len(stack)-1], &tree{name: parts[2], text: strings.TrimSpace(parts[3])}
		top.children, stack = append(top.children, element), append(stack, element)
	}
	return stack[0].children[0]
}

func (e *tree) String() string {
	inner := e.text
	for _, child := range e.children {
		inner += child.String()
	}
	return fmt.Sprintf("<%s%s>%s</%[1]s>", e.name, e.attributes, inner)
}

func (e *tree) entities() []*tree {
	if len(e.children) == 0 {
		return nil
	}
	all := []*tree{e}
	for _, child := range e.children {
		all = append(all, child.entities()...)
	}
	return all
}

// damage drops, doubles, moves or mistypes one element.
func damage(random *rand.Rand, root *tree) {
	entities := root.entities()
	parent := entities[random.IntN(len(entities))*random.IntN(2)]
	i, j := random.IntN(len(parent.children)), random.IntN(len(parent.children))
	e := parent.children[i]
	switch random.IntN(12) {
	case 0, 1:
		parent.children = slices.Delete(parent.children, i, i+1)
	case 2:
		parent.children = slices.Insert(parent.children, i, parseTree((&tree{name: e.name, text: e.text, children: e.children}).String()))
	case 3:
		parent.children = slices.Insert(parent.children, []int{i, i + 1, j}[random.IntN(3)], &tree{name: e.name})
	case 4, 5:
		parent.children[i], parent.children[j] = parent.children[j], e
	case 6:
		other := entities[random.IntN(len(entities))]
		if other != parent && !slices.Contains(e.entities(), other) {
			parent.children, other.children = slices.Delete(parent.children, i, i+1), append(slices.Clone(other.children), e)
		}
	case 7:
		e.name = []string{strings.ToUpper(e.name), e.name + "s", "resourceTitle", "cateName", "dtqty"}[random.IntN(5)]
	case 8:
		values := []string{"", "x", "2024-02-30", "2024-3-5", "2024-03-05T10:00:00", "2024-03-05+25:00", "001", "W", " " + e.text, "海洋科学领域科学数据分类编码"}
		e.text, e.children = values[random.IntN(len(values))], nil
	case 9:
		e.children = append(e.children, &tree{name: "b", text: "x"})
	case 10:
		parent.text = []string{"x", "\u3000"}[random.IntN(2)]
	default:
		[]*tree{e, parent}[random.IntN(2)].attributes = []string{` id="1"`, ` xmlns="urn:example"`, ` xml:lang="zh"`}[random.IntN(3)]
	}
}

// stricter has the rules of the standards' texts that their schemas do not state. See docs/validation.md.
var stricter = []string{"required", "no-title", "url", "metadata-id", "metadata-id-prefix", "topic", "topic-name", "code-name", "empty"}

// untypedLink is a link with an attribute or an element in it. SDS's schema gives links no type, and so takes it.
var untypedLink = regexp.MustCompile(`<dt(dl|br)linkage( |>[^<]*<\w)`)

func TestValidationFindsAFaultWhereverXmllintDoes(t *testing.T) {
	for _, standard := range []string{"gbt-21063.3", "sds"} {
		random, folder := rand.New(rand.NewPCG(3, 747)), t.TempDir()
		texts := map[string]string{}
		var files []string
		for i := range 1500 {
			root := parseTree(testenv.Sample(t, standard))
			for range 1 + i%4/3 {
				damage(random, root)
			}
			files = append(files, filepath.Join(folder, fmt.Sprint(i, ".xml")))
			texts[files[i]] = root.String()
			if err := os.WriteFile(files[i], []byte(root.String()), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		official := testenv.SchemaFaults(t, testenv.Shared(t, "standards/xsd/"+standard+".xsd"), files...)
		p, _ := profile.BuiltIn().Find(standard)
		generated := testenv.SchemaFaults(t, testenv.WriteFile(t, "own.xsd", p.XSD()), files...)
		stricterOnly := 0
		for _, file := range files {
			var findings []ingest.Finding
			ofFile, _ := ingest.Read(strings.NewReader(texts[file]), ingest.Options{Validate: true}, func(e ingest.Entry) error {
				findings = append(findings, e.Findings...)
				return nil
			})
			findings = append(findings, ofFile...)
			said, faulty := official[file]
			if !faulty && untypedLink.MatchString(texts[file]) {
				faulty = true
			}
			if _, alike := generated[file]; alike != faulty {
				t.Errorf("the official and the generated schema differ on\n%s\n%s%s", texts[file], said, generated[file])
			}
			switch {
			case faulty && len(findings) == 0:
				t.Errorf("no finding for\n%s\n%s", texts[file], said)
			case !faulty && slices.ContainsFunc(findings, func(f ingest.Finding) bool { return !slices.Contains(stricter, f.Rule) }):
				t.Errorf("%v for the valid\n%s", findings, texts[file])
			case !faulty && len(findings) > 0:
				stricterOnly++
			}
		}
		t.Logf("%s: xmllint faults %d of %d; validation also faults %d others", standard, len(official), len(files), stricterOnly)
		if len(official) < len(files)/2 || len(official) > len(files)*9/10 {
			t.Errorf("%s: %d of %d are faulty, so the test shows little", standard, len(official), len(files))
		}
	}
}

func TestFormsOfTheStandardsTextAreNotesAndNoFaults(t *testing.T) {
	file := strings.NewReplacer("<metadata>", "<metadata><mdId>DT_1</mdId>", "<mdId>DT_0001</mdId>", "", "catename", "cateName", "dataQuantity", "dtqty",
		"科学数据共享工程数据分类编码", "农业科学领域科学数据分类编码").Replace(testenv.Sample(t, "sds"))
	entry := readtest.ReadWith(t, ingest.Options{Validate: true, Strict: true}, file)
	var got []string
	for _, f := range entry.Findings {
		got = append(got, string(f.Severity)+" "+f.Element)
	}
	if want := "note mdId, note catename, note catestd, note dataQuantity"; strings.Join(got, ", ") != want || entry.Record.Size != "12 MB" {
		t.Errorf("got %q, want %q", got, want)
	}
	if findings := readtest.ReadOne(t, file).Findings; len(findings) > 0 {
		t.Errorf("reading alone finds %v", findings)
	}
}
