package workbook

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"maps"
	"slices"
	"strings"
)

// OpenDOCX returns the tables of a Word file. The caller has checked that the archive may be unpacked.
func OpenDOCX(archive *zip.Reader) ([]*Sheet, error) {
	p, w := partsOf(archive), &wordFile{}
	for _, name := range slices.Sorted(maps.Keys(p)) {
		if strings.HasPrefix(name, "word/header") || strings.HasPrefix(name, "word/footer") {
			margin := &wordFile{flat: true}
			if err := p.walk(name, margin.visit); err != nil {
				return nil, err
			}
			w.around = append(w.around, margin.since...)
		}
	}
	return w.finish(p.walk("word/document.xml", w.visit))
}

type wordFile struct {
	document
	// flat is true where tables only lay text out.
	flat bool
	open []*wordTable
	// text is that of the open cell or paragraph, and unseen its hidden text.
	text, unseen            []byte
	inText, inRun, inHidden bool
}

type wordTable struct {
	*heldSheet
	row, column, width int
	// continued is true if the open cell is merged into the one above.
	inCell, continued bool
	// above has, for each column, the index of the merged cell that last began there.
	above map[int]int
}

// boxes are the tick boxes of the Wingdings fonts.
var boxes = map[string]string{"FE": "☑", "52": "☑", "FD": "☑", "53": "☑", "FC": "√", "50": "√", "A8": "□", "A3": "□", "6F": "□"}

func (w *wordFile) visit(token xml.Token) error {
	switch t := token.(type) {
	case xml.StartElement:
		w.start(t)
	case xml.CharData:
		if w.inText {
			w.write(string(t))
		}
	case xml.EndElement:
		w.end(t.Name.Local)
	}
	return w.err
}

func (w *wordFile) write(text string) {
	switch {
	case !w.inRun || !w.spend(0, len(text)):
	case w.inHidden:
		w.unseen = append(w.unseen, text...)
	default:
		w.text = append(w.text, text...)
	}
}

func (w *wordFile) start(e xml.StartElement) {
	switch e.Name.Local {
	case "r":
		w.inRun, w.inHidden = true, false
	case "vanish":
		w.inHidden = attribute(e, "val") == "" || isSet(e, "val")
	case "t": // text that has been deleted is delText
		w.inText = true
	case "br", "cr":
		w.write("\n")
	case "tab":
		w.write(" ")
	case "sym":
		code := strings.ToUpper(attribute(e, "char"))
		w.write(boxes[code[max(0, len(code)-2):]])
	case "tbl":
		if !w.flat {
			w.endCell()
			t := &wordTable{above: map[int]int{}}
			t.heldSheet, t.row = w.newTable()
			w.open = append(w.open, t)
		}
	default:
		if len(w.open) > 0 {
			w.open[len(w.open)-1].start(e)
		}
	}
}

func (t *wordTable) start(e xml.StartElement) {
	switch e.Name.Local {
	case "tr":
		t.row, t.column = t.row+1, 0
	case "gridBefore":
		t.column = count(e, "val")
	case "tc":
		t.inCell, t.width, t.continued = true, 1, false
	case "gridSpan":
		t.width = max(1, count(e, "val"))
	case "vMerge":
		t.continued = attribute(e, "val") != "restart"
	case "hidden":
		t.heldSheet.row(t.row).hidden = attribute(e, "val") == "" || isSet(e, "val")
	}
}

func (w *wordFile) end(name string) {
	switch {
	case name == "t":
		w.inText = false
	case name == "r":
		w.inRun = false
	case name == "p" && len(w.open) == 0:
		w.addText(string(w.text))
		w.addText(string(w.unseen))
		w.text, w.unseen = w.text[:0], w.unseen[:0]
	case name == "p":
		w.text = append(w.text, '\n')
	case name == "tc":
		w.endCell()
	case name == "tbl":
		w.open = w.open[:max(0, len(w.open)-1)]
	}
}

func (w *wordFile) endCell() {
	if len(w.open) == 0 {
		return
	}
	t, shown := w.open[len(w.open)-1], strings.TrimSpace(string(w.text))
	c := storedCell{text: cmp.Or(shown, string(w.unseen)), hidden: shown == ""}
	if w.text, w.unseen = w.text[:0], w.unseen[:0]; !t.inCell {
		return
	}
	if i, begun := t.above[t.column]; t.continued && begun && t.merges[i].bottom == t.row-1 {
		t.merges[i].bottom = t.row
	} else if delete(t.above, t.column); c.text != "" && w.spend(2, 0) {
		// Word says that a cell is merged only in the row below it.
		t.put(t.row, t.column, c)
		t.above[t.column], t.merges = len(t.merges), append(t.merges, merge{top: t.row, bottom: t.row, left: t.column, right: t.column + t.width - 1})
	}
	t.inCell, t.column = false, t.column+t.width
}
