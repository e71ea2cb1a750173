package ingest

import (
	"bytes"
	"io"
	"regexp"
	"slices"
	"strings"
)

// window is the part of a stream that a reader still needs: enough to cut out a
// record's text, and to go back after a syntax error. Offsets count from the
// start of the stream.
type window struct {
	source  io.Reader
	readErr error // why there is no more; io.EOF at a clean end
	data    []byte
	base    int // the offset of data[0]
	// The offset that lineAt was last asked for, and its answer.
	counted, line   int
	returnsEndLines bool
}

func newWindow(source io.Reader) *window {
	return &window{source: source, line: 1}
}

func (w *window) end() int { return w.base + len(w.data) }

// from returns what has been read from an offset on.
func (w *window) from(offset int) []byte { return w.data[offset-w.base:] }

// more about doubles the window, and reports whether there was anything to add.
func (w *window) more() bool {
	before := len(w.data)
	w.data = slices.Grow(w.data, max(before, 64<<10))
	for len(w.data) < cap(w.data) && w.readErr == nil {
		var n int
		n, w.readErr = w.source.Read(w.data[len(w.data):cap(w.data)])
		w.data = w.data[:len(w.data)+n]
	}
	if w.returnsEndLines {
		w.endLinesAtReturns()
	}
	return len(w.data) > before
}

// release lets go of everything before an offset.
func (w *window) release(offset int) {
	if offset > w.base {
		w.lineAt(offset)
		w.data, w.base = w.from(offset), offset
	}
}

func (w *window) lineAt(offset int) int {
	between := bytes.Count(w.data[min(offset, w.counted)-w.base:max(offset, w.counted)-w.base], []byte{'\n'})
	if offset < w.counted {
		between = -between
	}
	w.counted, w.line = offset, w.line+between
	return w.line
}

// lineStart goes back over the tabs before an offset, which are a table's empty cells.
func (w *window) lineStart(offset int) int {
	return w.base + len(bytes.TrimRight(w.data[:offset-w.base], "\t"))
}

// skip releases a run of the given bytes, and returns the offset and value of
// the byte after it, or -1 at the end.
func (w *window) skip(offset int, set string) (int, int) {
	for ; ; offset++ {
		if offset == w.end() {
			if w.release(offset); !w.more() {
				return offset, -1
			}
		}
		if c := w.data[offset-w.base]; strings.IndexByte(set, c) < 0 {
			return offset, int(c)
		}
	}
}

// find returns the offsets of the next match of a short pattern. Without a match
// both are the end of the stream. It releases text only when it holds more than a record may.
func (w *window) find(offset int, pattern *regexp.Regexp) (start, end int) {
	return w.findNamed(offset, pattern, nil)
}

// findNamed is find for a pattern whose every match has a name in it, which is much quicker to look for.
func (w *window) findNamed(offset int, pattern *regexp.Regexp, name []byte) (start, end int) {
	const longestMatch = 1024
	for {
		if at := bytes.Index(w.from(offset), name); at >= 0 {
			offset += max(0, at-longestMatch)
			if match := pattern.FindIndex(w.from(offset)); match != nil {
				return offset + match[0], offset + match[1]
			}
		}
		offset = max(offset, w.end()-longestMatch)
		if len(w.data) > maxRecordBytes {
			w.release(offset)
		}
		if !w.more() {
			return w.end(), w.end()
		}
	}
}

// endLinesAtReturns reads a carriage return as a line feed, for a file from an old Mac.
func (w *window) endLinesAtReturns() {
	w.returnsEndLines = true
	copy(w.data, bytes.ReplaceAll(w.data, []byte{'\r'}, []byte{'\n'}))
}

// drain passes over the rest of the stream, and returns its end.
func (w *window) drain() int {
	for w.release(w.end()); w.more(); {
		w.release(w.end())
	}
	return w.end()
}

// cursor reads a window from an offset on, and fails once the window holds more
// than a record may.
type cursor struct {
	w      *window
	offset int
}

func (c *cursor) ready() error {
	if c.offset-c.w.base > maxRecordBytes {
		return errTooLarge
	}
	if c.offset == c.w.end() && !c.w.more() {
		return io.EOF // Read reports any other readErr once, for the file
	}
	return nil
}

func (c *cursor) ReadByte() (byte, error) {
	if err := c.ready(); err != nil {
		return 0, err
	}
	c.offset++
	return c.w.data[c.offset-1-c.w.base], nil
}

func (c *cursor) Read(p []byte) (int, error) {
	if err := c.ready(); err != nil {
		return 0, err
	}
	// Small reads, because a decoder is started anew for each record.
	n := copy(p[:min(len(p), 2048)], c.w.from(c.offset))
	c.offset += n
	return n, nil
}
