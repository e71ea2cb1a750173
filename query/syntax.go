package query

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"searchd/dictionaries"
	"searchd/index"
	"searchd/query/internal/intent"
)

// clause is a stretch of a query with one meaning.
type clause struct {
	text string
	// at is where the text starts in the query.
	at int
	// field is set if inField is.
	field                     index.Field
	inField, quoted, excluded bool
}

func (c clause) isPlain() bool { return !c.inField && !c.quoted && !c.excluded }

// fieldNames has what may stand before a colon.
var fieldNames = map[string]index.Field{
	"title": index.Title, "标题": index.Title, "名称": index.Title, "题名": index.Title,
	"abstract": index.Abstract, "摘要": index.Abstract, "描述": index.Abstract,
	"keyword": index.Keywords, "keywords": index.Keywords, "关键字": index.Keywords, "关键词": index.Keywords, "标签": index.Keywords,
	"provider": index.Providers, "providers": index.Providers, "提供方": index.Providers, "提供单位": index.Providers, "部门": index.Providers, "单位": index.Providers,
	"category": index.Categories, "categories": index.Categories, "分类": index.Categories, "主题": index.Categories,
	"item": index.Items, "items": index.Items, "信息项": index.Items, "字段": index.Items,
}

// closers has the marks that close each opening quotation mark. An input method often gives the wrong one.
var closers = map[rune]string{'"': `"”“＂`, '“': `”“"＂`, '”': `”“"＂`, '＂': `＂"”“`, '「': "」", '『': "』"}

// parse cuts a query into groups that must all hold, each of clauses of which one
// must. Any text has a reading: what is no sound syntax is taken as words.
func parse(query string) [][]clause {
	var groups [][]clause
	joining := false
	for at := 0; ; {
		at += len(query[at:]) - len(strings.TrimLeftFunc(query[at:], unicode.IsSpace))
		if at == len(query) {
			return mergePlain(query, groups)
		}
		var c clause
		c, at = nextClause(query, at)
		inside := c.isPlain() && len(groups) > 0 && strings.TrimSpace(query[at:]) != ""
		switch {
		case inside && (c.text == "OR" || c.text == "ＯＲ" || c.text == "|" || c.text == "或"):
			joining = true
		case inside && c.text == "AND", !hasTerms(c.text):
		case joining && !c.excluded && !groups[len(groups)-1][0].excluded:
			groups[len(groups)-1], joining = append(groups[len(groups)-1], c), false
		default:
			groups, joining = append(groups, []clause{c}), false
		}
	}
}

func hasTerms(text string) bool {
	return strings.ContainsFunc(text, func(r rune) bool { return unicode.In(r, unicode.L, unicode.N, unicode.So, unicode.Co) })
}

func nextClause(query string, at int) (c clause, end int) {
	first, size := utf8.DecodeRuneInString(query[at:])
	before, _ := utf8.DecodeLastRuneInString(query[:at])
	next, _ := utf8.DecodeRuneInString(query[at+size:])
	if (first == '-' || first == '－') && (at == 0 || unicode.IsSpace(before)) && (unicode.IsLetter(next) || unicode.IsDigit(next) || closers[next] != "") {
		c.excluded, at = true, at+size
	}
	if colon := strings.IndexAny(query[at:], ":："); colon > 0 && !strings.ContainsFunc(query[at:at+colon], unicode.IsSpace) {
		_, size := utf8.DecodeRuneInString(query[at+colon:])
		rest := strings.TrimLeftFunc(query[at+colon+size:], unicode.IsSpace)
		if field, known := fieldNames[dictionaries.Key(query[at:at+colon])]; known && rest != "" {
			c.field, c.inField, at = field, true, len(query)-len(rest)
		}
	}
	for end = at; end < len(query); {
		r, size := utf8.DecodeRuneInString(query[end:])
		length := -1
		if closers[r] != "" {
			length = strings.IndexAny(query[end+size:], closers[r])
		}
		switch {
		case length >= 0 && end == at:
			_, closing := utf8.DecodeRuneInString(query[end+size+length:])
			c.text, c.at, c.quoted = query[end+size:end+size+length], end+size, true
			return c, end + size + length + closing
		case length >= 0, unicode.IsSpace(r):
			c.text, c.at = query[at:end], at
			return c, end
		}
		end += size
	}
	c.text, c.at = query[at:], at
	return c, end
}

// mergePlain joins words that only have spaces between them, since pinyin and filler run over spaces.
func mergePlain(query string, groups [][]clause) (merged [][]clause) {
	alone := func(group []clause) bool { return len(group) == 1 && group[0].isPlain() }
	for _, group := range groups {
		if n := len(merged); n > 0 && alone(group) && alone(merged[n-1]) {
			if last := &merged[n-1][0]; strings.TrimSpace(query[last.at+len(last.text):group[0].at]) == "" {
				last.text = query[last.at : group[0].at+len(group[0].text)]
				continue
			}
		}
		merged = append(merged, group)
	}
	return merged
}

// withoutFiller takes the words of asking off a clause, and reports whether there were any.
func (c clause) withoutFiller() (clause, bool) {
	if !c.isPlain() {
		return c, false
	}
	from, to := intent.Core(c.text)
	if !hasTerms(c.text[from:to]) || !hasTerms(c.text[:from]+c.text[to:]) {
		return c, false
	}
	c.text, c.at = c.text[from:to], c.at+from
	return c, true
}
