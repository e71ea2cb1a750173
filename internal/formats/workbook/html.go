package workbook

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"
)

// OpenHTML returns the tables of a web page, which has been decoded to UTF-8. Portals save such a page as .xls.
func OpenHTML(text io.Reader) ([]*Sheet, error) {
	const longestToken = 8 << 20
	// The tokenizer takes time in proportion, which the parser that builds a tree does not.
	tokens, p := html.NewTokenizer(text), &page{}
	tokens.SetMaxBuf(longestToken)
	for p.err == nil {
		switch kind := tokens.Next(); kind {
		case html.ErrorToken:
			p.endLine()
			if err := tokens.Err(); !errors.Is(err, io.EOF) {
				return p.finish(err)
			} else if len(p.open) > 0 {
				return p.finish(io.ErrUnexpectedEOF)
			}
			return p.finish(nil)
		case html.TextToken:
			if text := tokens.Text(); !p.inCode && p.spend(0, len(text)) {
				p.text = append(p.text, blanks.ReplaceAll(text, []byte{' '})...)
			}
		case html.StartTagToken, html.SelfClosingTagToken:
			p.start(tokens.Token())
		case html.EndTagToken:
			p.end(tokens.Token().DataAtom)
		}
	}
	return p.finish(nil)
}

var (
	blanks = regexp.MustCompile(`[ \t\r\n]{2,}|[\t\r\n]`)
	unseen = regexp.MustCompile(`(?i)display\s*:\s*none|visibility\s*:\s*(hidden|collapse)`)
)

type page struct {
	document
	// open has the tables that have not ended, the innermost last.
	open   []*pageTable
	text   []byte
	inCode bool
}

type pageTable struct {
	*heldSheet
	row, column, described int
	// takenTo has, for each column, the last row that a cell from above covers.
	takenTo []int
	// cell is the open cell, without its text, and span what it covers.
	cell *storedCell
	span merge
}

func htmlAttribute(t html.Token, name string) (value string, found bool) {
	for _, a := range t.Attr {
		if a.Key == name {
			return a.Val, true
		}
	}
	return "", false
}

func spanOf(t html.Token, name string) int {
	value, _ := htmlAttribute(t, name)
	n, _ := strconv.ParseUint(strings.TrimSpace(value), 10, 16) // anything else is one
	return max(int(n), 1)
}

func isUnseen(t html.Token) bool {
	style, _ := htmlAttribute(t, "style")
	_, hidden := htmlAttribute(t, "hidden")
	return hidden || unseen.MatchString(style)
}

func (p *page) start(t html.Token) {
	switch t.DataAtom {
	case atom.Script, atom.Style:
		p.inCode = true
	case atom.Table:
		p.endCell()
		table := &pageTable{}
		table.heldSheet, table.row = p.newTable()
		table.Hidden, p.open = isUnseen(t), append(p.open, table)
	case atom.Br, atom.P, atom.Div, atom.Li:
		p.endLine()
	case atom.Tr, atom.Td, atom.Th, atom.Col:
		if p.endCell(); len(p.open) > 0 {
			p.open[len(p.open)-1].start(t)
		}
	}
}

func (t *pageTable) start(tag html.Token) {
	switch tag.DataAtom {
	case atom.Col:
		first := t.described
		if t.described += spanOf(tag, "span"); isUnseen(tag) {
			t.hideColumns(first, t.described-1)
		}
	case atom.Tr:
		if t.row, t.column = t.row+1, 0; isUnseen(tag) {
			t.heldSheet.row(t.row).hidden = true
		}
	default:
		for t.row = max(t.row, 1); t.column < len(t.takenTo) && t.takenTo[t.column] >= t.row; {
			t.column++
		}
		t.cell = &storedCell{hidden: isUnseen(tag)}
		t.span = merge{top: t.row, bottom: t.row + spanOf(tag, "rowspan") - 1, left: t.column, right: t.column + spanOf(tag, "colspan") - 1}
		for column := t.span.left; column <= min(t.span.right, MaxColumns) && t.span.bottom > t.row; column++ {
			t.takenTo = append(t.takenTo, make([]int, max(0, column+1-len(t.takenTo)))...)
			t.takenTo[column] = t.span.bottom
		}
		t.column = t.span.right + 1
	}
}

func (p *page) end(name atom.Atom) {
	switch name {
	case atom.Script, atom.Style:
		p.inCode = false
	case atom.Table:
		p.endCell()
		p.open = p.open[:max(0, len(p.open)-1)]
	case atom.Td, atom.Th, atom.Tr:
		p.endCell()
	case atom.P, atom.Div, atom.Title, atom.Caption, atom.H1, atom.H2, atom.H3, atom.H4:
		p.endLine()
	}
}

// endLine breaks the text of a cell, or ends a text that stands in none.
func (p *page) endLine() {
	switch p.text = bytes.TrimRight(p.text, " \n"); {
	case len(p.open) == 0:
		p.addText(string(p.text))
		p.text = p.text[:0]
	case p.open[len(p.open)-1].cell == nil && len(p.text) > 0: // a caption
		t := p.open[len(p.open)-1]
		t.row++
		t.put(t.row, 0, storedCell{text: string(p.text)})
		p.text = p.text[:0]
	case len(p.text) > 0:
		p.text = append(p.text, '\n')
	}
}

func (p *page) endCell() {
	if p.endLine(); len(p.open) == 0 || p.open[len(p.open)-1].cell == nil {
		return
	}
	t := p.open[len(p.open)-1]
	t.cell.text = string(bytes.TrimSpace(p.text))
	t.put(t.span.top, t.span.left, *t.cell)
	t.merge(t.span)
	t.cell, p.text = nil, p.text[:0]
}
