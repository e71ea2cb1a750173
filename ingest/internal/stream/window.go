package stream

import (
	"bytes"
	"io"
	"regexp"
	"slices"
	"strings"
)

// Window is the part of a stream that a reader still needs: enough to cut out a
// record's text, and to go back after a syntax error. Offsets count from the
// start of the stream.
type Window struct {
	source  io.Reader
	ReadErr error // why there is no more; io.EOF at a clean end
	Data    []byte
	Base    int // the offset of data[0]
	// The offset that lineAt was last asked for, and its answer.
	Counted, Line   int
	returnsEndLines bool
}

// NewWindow returns a window on the start of a stream.
func NewWindow(source io.Reader) *Window {
	return &Window{source: source, Line: 1}
}

// End returns the offset up to which the stream has been read.
func (w *Window) End() int { return w.Base + len(w.Data) }

// From returns what has been read from an offset on.
func (w *Window) From(offset int) []byte { return w.Data[offset-w.Base:] }

// More about doubles the window, and reports whether there was anything to add.
func (w *Window) More() bool {
	before := len(w.Data)
	w.Data = slices.Grow(w.Data, max(before, 64<<10))
	for len(w.Data) < cap(w.Data) && w.ReadErr == nil {
		var n int
		n, w.ReadErr = w.source.Read(w.Data[len(w.Data):cap(w.Data)])
		w.Data = w.Data[:len(w.Data)+n]
	}
	if w.returnsEndLines {
		w.EndLinesAtReturns()
	}
	return len(w.Data) > before
}

// Release lets go of everything before an offset.
func (w *Window) Release(offset int) {
	if offset > w.Base {
		w.LineAt(offset)
		w.Data, w.Base = w.From(offset), offset
	}
}

// LineAt returns the line, from 1, of an offset that has not been released.
func (w *Window) LineAt(offset int) int {
	between := bytes.Count(w.Data[min(offset, w.Counted)-w.Base:max(offset, w.Counted)-w.Base], []byte{'\n'})
	if offset < w.Counted {
		between = -between
	}
	w.Counted, w.Line = offset, w.Line+between
	return w.Line
}

// LineStart goes back over the tabs before an offset, which are a table's empty cells.
func (w *Window) LineStart(offset int) int {
	return w.Base + len(bytes.TrimRight(w.Data[:offset-w.Base], "\t"))
}

// Skip releases a run of the given bytes, and returns the offset and value of
// the byte after it, or -1 at the end.
func (w *Window) Skip(offset int, set string) (int, int) {
	for ; ; offset++ {
		if offset == w.End() {
			if w.Release(offset); !w.More() {
				return offset, -1
			}
		}
		if c := w.Data[offset-w.Base]; strings.IndexByte(set, c) < 0 {
			return offset, int(c)
		}
	}
}

// Find returns the offsets of the next match of a short pattern. Without a match
// both are the end of the stream. It releases text only when it holds more than a record may.
func (w *Window) Find(offset int, pattern *regexp.Regexp) (start, end int) {
	return w.FindNamed(offset, pattern, nil)
}

// FindNamed is find for a pattern whose every match has a name in it, which is much quicker to look for.
func (w *Window) FindNamed(offset int, pattern *regexp.Regexp, name []byte) (start, end int) {
	const longestMatch = 1024
	for {
		if at := bytes.Index(w.From(offset), name); at >= 0 {
			offset += max(0, at-longestMatch)
			if match := pattern.FindIndex(w.From(offset)); match != nil {
				return offset + match[0], offset + match[1]
			}
		}
		offset = max(offset, w.End()-longestMatch)
		if len(w.Data) > MaxRecordBytes {
			w.Release(offset)
		}
		if !w.More() {
			return w.End(), w.End()
		}
	}
}

// EndLinesAtReturns reads a carriage return as a line feed, for a file from an old Mac.
func (w *Window) EndLinesAtReturns() {
	w.returnsEndLines = true
	copy(w.Data, bytes.ReplaceAll(w.Data, []byte{'\r'}, []byte{'\n'}))
}

// Drain passes over the rest of the stream, and returns its end.
func (w *Window) Drain() int {
	for w.Release(w.End()); w.More(); {
		w.Release(w.End())
	}
	return w.End()
}

// Cursor reads a window from an offset on, and fails once the window holds more
// than a record may.
type Cursor struct {
	// PastLimit is true once it has failed so. A decoder may report that as a character that is cut in two.
	PastLimit bool

	w      *Window
	offset int
}

// Rest returns the stream from an offset on, for a reader that needs no window.
func (w *Window) Rest(offset int) io.Reader {
	return io.MultiReader(bytes.NewReader(w.From(offset)), readerFunc(func(p []byte) (int, error) {
		if w.ReadErr != nil {
			return 0, w.ReadErr
		}
		return w.source.Read(p)
	}))
}

type readerFunc func(p []byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

// At returns a cursor at an offset.
func (w *Window) At(offset int) *Cursor { return &Cursor{w: w, offset: offset} }

// Ahead returns what has been read from the cursor's last byte on: at least n bytes, unless the stream ends first.
func (c *Cursor) Ahead(n int) []byte {
	if c.w.End()-c.offset < n {
		c.w.More()
	}
	return c.w.From(c.offset - 1)
}

func (c *Cursor) ready() error {
	if c.offset-c.w.Base > MaxRecordBytes {
		c.PastLimit = true
		return ErrTooLarge
	}
	if c.offset == c.w.End() && !c.w.More() {
		return io.EOF // Read reports any other readErr once, for the file
	}
	return nil
}

// ReadByte keeps a decoder from reading ahead.
func (c *Cursor) ReadByte() (byte, error) {
	if err := c.ready(); err != nil {
		return 0, err
	}
	c.offset++
	return c.w.Data[c.offset-1-c.w.Base], nil
}

func (c *Cursor) Read(p []byte) (int, error) {
	if err := c.ready(); err != nil {
		return 0, err
	}
	// Small reads, because a decoder is started anew for each record.
	n := copy(p[:min(len(p), 2048)], c.w.From(c.offset))
	c.offset += n
	return n, nil
}
