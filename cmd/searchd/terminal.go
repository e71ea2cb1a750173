package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"
	"unicode"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// printable keeps a record's text from moving the cursor or starting a line.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// progress draws one bar at a time, and nothing unless it writes to a terminal.
type progress struct {
	out      io.Writer
	terminal bool
	bar      *progressbar.ProgressBar
	// indexFrom is the sequence number at which indexing began, or -1.
	indexFrom int64
}

func newProgress(out io.Writer) *progress {
	return &progress{out: out, terminal: isTerminal(out), indexFrom: -1}
}

func isTerminal(out io.Writer) bool {
	file, isFile := untranslated(out).(*os.File)
	return isFile && term.IsTerminal(int(file.Fd()))
}

func (p *progress) start(label string, total int64) {
	if p.end(); p.terminal && total > 0 {
		p.bar = progressbar.NewOptions64(total, progressbar.OptionSetWriter(untranslated(p.out)), progressbar.OptionSetDescription(wordsFor(p.out, label)),
			progressbar.OptionSetWidth(30), progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionSetRenderBlankState(true), progressbar.OptionClearOnFinish())
	}
}

// A bar that cannot be drawn is no reason to stop, so its errors are dropped.

func (p *progress) reading(size int64) { p.start("reading ", size) }

func (p *progress) read(bytes int) {
	if p.bar != nil {
		_ = p.bar.Add(bytes)
	}
}

func (p *progress) indexing(applied, head int64) {
	if applied >= head {
		p.end()
		return
	}
	if p.indexFrom < 0 {
		p.indexFrom = applied
		p.start("indexing", head-applied)
	}
	if p.bar != nil {
		_ = p.bar.Set64(applied - p.indexFrom)
	}
}

func (p *progress) println(line string) {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
	fmt.Fprintln(p.out, line)
}

func (p *progress) end() {
	if p.bar != nil {
		_ = p.bar.Clear()
		p.bar = nil
	}
}
