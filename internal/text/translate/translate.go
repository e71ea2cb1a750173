package translate

import (
	"embed"
	"io"
	"io/fs"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"searchd/dictionaries"
)

//go:embed zh/*.tsv
var files embed.FS

// pattern is a line with values in it. Parts has the English around them.
type pattern struct {
	parts   []string
	chinese string
	// counts is true if the first value is a number, as in "3 records".
	counts bool
	length int
}

type table struct {
	lines    map[string]string
	patterns []pattern // the most telling first
}

var hole = regexp.MustCompile(`\{\d\}`)

var chinese = sync.OnceValue(func() table {
	t := table{lines: map[string]string{}}
	names, _ := fs.Glob(files, "zh/*.tsv") // they are embedded
	for _, name := range names {
		text, _ := files.ReadFile(name)
		for _, row := range dictionaries.Rows(string(text)) {
			t.add(row[0], row[len(row)-1])
		}
	}
	slices.SortStableFunc(t.patterns, func(a, b pattern) int { return b.length - a.length })
	return t
})

func (t *table) add(english, chinese string) {
	t.lines[english] = chinese
	if noun, counts := strings.CutSuffix(english, "(s)"); counts && strings.HasPrefix(noun, "{0} ") {
		for _, ending := range []string{"", "s"} {
			t.patterns = append(t.patterns, pattern{[]string{"", noun[3:] + ending}, chinese, true, len(noun)})
		}
	} else if parts := hole.Split(english, -1); len(parts) > 1 {
		t.patterns = append(t.patterns, pattern{parts, chinese, false, len(strings.Join(parts, ""))})
	}
}

// values returns nil if the line is not of this pattern.
func (p pattern) values(line string) (values []string) {
	last := len(p.parts) - 1
	rest, starts := strings.CutPrefix(line, p.parts[0])
	rest, ends := strings.CutSuffix(rest, p.parts[last])
	if !starts || !ends {
		return nil
	}
	for _, part := range p.parts[1:last] {
		value, after, found := strings.Cut(rest, part)
		if !found {
			return nil
		}
		values, rest = append(values, value), after
	}
	if p.counts && strings.Trim(rest, "0123456789") != "" {
		return nil
	}
	return append(values, rest)
}

// Chinese translates each line of a text that it knows, and leaves the others and all indentation as they are.
func Chinese(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		if words := strings.TrimFunc(line, unicode.IsSpace); words != "" {
			before, after, _ := strings.Cut(line, words)
			lines[i] = before + chinese().line(words, 0) + after
		}
	}
	return strings.Join(lines, "\n")
}

// line leaves a value that is a single word, which is likelier a name than English.
func (t table) line(text string, depth int) string {
	const deepest = 12
	if known, found := t.lines[text]; found && (depth == 0 || strings.Contains(text, " ")) {
		return known
	}
	if depth == deepest || !strings.Contains(text, " ") {
		return text
	}
	for _, p := range t.patterns {
		if values := p.values(text); values != nil {
			var pairs []string
			for i, value := range values {
				pairs = append(pairs, "{"+strconv.Itoa(i)+"}", t.line(value, depth+1))
			}
			return strings.NewReplacer(pairs...).Replace(p.chinese)
		}
	}
	// An error that wraps another, or a finding in Chinese that has one from the system.
	for _, colon := range []string{": ", "："} {
		if outer, inner, wraps := strings.Cut(text, colon); wraps {
			return t.line(outer, depth+1) + colon + t.line(inner, depth+1)
		}
	}
	return text
}

// Writer translates what is written to it. Each write must end where a line or a sentence does.
type Writer struct{ To io.Writer }

func (w Writer) Write(text []byte) (int, error) {
	if _, err := io.WriteString(w.To, Chinese(string(text))); err != nil {
		return 0, err
	}
	return len(text), nil
}
