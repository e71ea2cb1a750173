//go:build linux

package e2e

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"searchd/internal/testenv"
)

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = io.WriteString(w, text) // a buffer cannot fail
	_ = w.Close()
	return out.String()
}

func zipped(members ...string) string {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for member := range slices.Chunk(members, 2) {
		w, _ := archive.Create(member[0]) // a buffer cannot fail
		_, _ = io.WriteString(w, member[1])
	}
	_ = archive.Close()
	return out.String()
}

// workbook has a sheet, and a table of shared strings.
func workbook(sheet, shared string) string {
	const ns, relation = ` xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`, "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	const relations = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">`
	return zipped("[Content_Types].xml", `<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"/>`,
		"_rels/.rels", relations+`<Relationship Id="r1" Type="`+relation+`/officeDocument" Target="xl/workbook.xml"/></Relationships>`,
		"xl/workbook.xml", `<workbook`+ns+` xmlns:r="`+relation+`"><sheets><sheet name="a" sheetId="1" r:id="r1"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels", relations+`<Relationship Id="r1" Type="`+relation+`/worksheet" Target="worksheets/sheet1.xml"/></Relationships>`,
		"xl/worksheets/sheet1.xml", "<worksheet"+ns+">"+sheet+"</worksheet>", "xl/sharedStrings.xml", "<sst"+ns+">"+shared+"</sst>")
}

// With -v this logs how long each refusal takes.
func TestHostileFilesAreRefusedInAGigabyte(t *testing.T) {
	testenv.Long(t)
	if testing.Short() || withRaceDetector {
		t.Skip("it takes a while, and the race detector needs more memory")
	}
	const mebibyte = 1 << 20
	endless := func(start, repeated string) string { // two gigabytes, as gzip members in a row
		return gzipped(start) + strings.Repeat(gzipped(strings.Repeat(repeated, 8*mebibyte/len(repeated))), 256)
	}
	entities := `<!DOCTYPE metadata [<!ENTITY a "哈哈哈哈哈哈哈哈">`
	for letter := 'b'; letter <= 'm'; letter++ {
		entities += "<!ENTITY " + string(letter) + ` "` + strings.Repeat("&"+string(letter-1)+";", 10) + `">`
	}
	for name, content := range map[string]string{
		"long-record.xml":    "<metadata><resTitle>" + strings.Repeat("长", 20*mebibyte) + "</resTitle></metadata>",
		"long-record.json":   `{"title": "` + strings.Repeat("长", 20*mebibyte) + `"}`,
		"long-cell.csv":      "名称\n\"" + strings.Repeat("长", 20*mebibyte),
		"wide.csv":           "名称" + strings.Repeat(",a", 2*mebibyte) + "\n甲\n",
		"deep.xml":           "<metadata><resTitle>深</resTitle>" + strings.Repeat("<a>", mebibyte),
		"deep.json":          `{"title": "深", "a": ` + strings.Repeat("[", 5*mebibyte),
		"numbers.json":       `{"title": "多", "a": [` + strings.Repeat("0,", 4_000_000) + "0]}",
		"entities.xml":       entities + "]><metadata><resTitle>&m;</resTitle></metadata>",
		"spaces.json.gz":     endless("[", " "),
		"spaces.xml.gz":      endless("<metadata><resTitle>", " "),
		"empty-lines.csv.gz": endless("名称\n", "\n"),
		"elements.xml.gz":    endless("<metadata><resTitle>多</resTitle>", "<a/>"),
		"nested.zip":         zipped("a.zip", zipped("b.zip", zipped("c.zip", zipped("d.zip", zipped("e.csv", "名称\n甲\n"))))),
		"strings.xlsx":       workbook("<sheetData/>", strings.Repeat("<si><t>a</t></si>", 12*mebibyte)),
	} {
		c := newCatalog(t)
		c.limits = "-d 1048576"
		command := c.command("ingest", "--strict", "--json", testenv.WriteFile(t, name, content))
		start := time.Now()
		output, _ := command.Output()
		if state := command.ProcessState; state.ExitCode() != 1 || !bytes.Contains(output, []byte(`"created":0`)) || !bytes.Contains(output, []byte(`"severity":"error"`)) {
			t.Errorf("%s ends with %v: %.500s", name, state, output)
		} else {
			t.Logf("%-20s %.2f s", name, time.Since(start).Seconds())
		}
	}
}
