package translate

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var (
	verb  = regexp.MustCompile(`%[-+#0-9.*\[\]]*[a-zA-Z]`)
	prose = regexp.MustCompile(`(^|[ (])[A-Za-z][a-z']+[,:;]? ([a-z'"%(` + "`" + `]|--|[A-Z]{2})|%[a-z],? [a-z]{2,}|^[A-Z][a-z]+$`)
	// What is never said to a person: statements, commands to copy, headers and patterns.
	code = regexp.MustCompile(`^(SELECT|INSERT|UPDATE|DELETE|PRAGMA|searchd [a-z]|\{"|\(\?i)`)
	// These speak only to programs and to developers.
	unread = regexp.MustCompile(`^(bench|e2e|internal/testenv|web/internal/(oai|ogc|ckan|api|openapi/(schema|document)|feeds)|index/internal|ingest/internal/stream)|test\b`)
)

// said returns the text of a string or a sum of strings, with %s for each part that is no literal.
func said(e ast.Expr) string {
	switch e := e.(type) {
	case *ast.BasicLit:
		text, _ := strconv.Unquote(e.Value)
		return text
	case *ast.BinaryExpr:
		return said(e.X) + said(e.Y)
	case *ast.CallExpr:
		if name(e.Fun) == "Sprintf" {
			return said(e.Args[0])
		}
	}
	return "%s"
}

func name(e ast.Expr) string {
	switch e := e.(type) {
	case *ast.Ident:
		return e.Name
	case *ast.SelectorExpr:
		return e.Sel.Name
	}
	return ""
}

// sayings finds all the English of a command, and elsewhere that of errors.
func sayings(file *ast.File, isCommand bool, found func(text string, at token.Pos)) {
	ast.Inspect(file, func(node ast.Node) bool {
		switch n := node.(type) {
		case *ast.ImportSpec, *ast.Field:
			return false
		case *ast.KeyValueExpr:
			if key := name(n.Key); key == "Detail" || key == "Reason" {
				found(said(n.Value), n.Pos())
			} else if key == "Use" || key == "Example" {
				return false
			}
		case *ast.CompositeLit:
			if last := len(n.Elts) - 1; name(n.Type) == "RequestError" && last > 0 {
				problem := n.Elts[last]
				if pair, keyed := problem.(*ast.KeyValueExpr); keyed {
					problem = pair.Value
				}
				found("%s "+said(problem), n.Pos())
				return false
			}
		case *ast.CallExpr:
			selector, _ := n.Fun.(*ast.SelectorExpr)
			switch called := name(n.Fun); {
			case called == "Errorf" || (called == "New" && selector != nil && name(selector.X) == "errors"):
				found(said(n.Args[0]), n.Pos())
			case called == "counted" && isCommand:
				found("%d "+said(n.Args[1])+"(s)", n.Pos())
				return false
			case selector != nil && strings.EqualFold(name(selector.X), "logger"):
				return false // the log is in English, so that it can be searched
			}
		case *ast.BinaryExpr:
			if isCommand && n.Op == token.ADD && prose.MatchString(said(n)) {
				found(said(n), n.Pos())
				return false
			}
		case *ast.BasicLit:
			if isCommand && n.Kind == token.STRING && prose.MatchString(said(n)) {
				found(said(n), n.Pos())
			}
		}
		return true
	})
}

// To mend a failure, paste each line that it prints into a file of zh/, and write the Chinese after a tab.
func TestAllThatIsSaidHasATranslation(t *testing.T) {
	const root = "../../../"
	missing, positions, count := map[string]string{}, token.NewFileSet(), 0
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		within := strings.TrimPrefix(filepath.ToSlash(path), root)
		if err == nil && entry.IsDir() && unread.MatchString(within) {
			return fs.SkipDir
		}
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") || unread.MatchString(within) {
			return err
		}
		file, err := parser.ParseFile(positions, path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		sayings(file, strings.HasPrefix(within, "cmd/"), func(text string, at token.Pos) {
			for line := range strings.Lines(text) {
				holes := -1
				key := verb.ReplaceAllStringFunc(strings.TrimSpace(line), func(string) string { holes++; return fmt.Sprintf("{%d}", holes) })
				key = strings.ReplaceAll(key, "%%", "%")
				if count++; regexp.MustCompile(`[a-z]{2}`).MatchString(key) && !code.MatchString(key) && chinese().lines[key] == "" {
					missing[key] = fmt.Sprintf("%s:%04d", within, positions.Position(at).Line)
				}
			}
		})
		return nil
	})
	if err != nil || count < 300 {
		t.Fatalf("only %d sayings were found: %v", count, err)
	}
	if len(missing) > 0 {
		keys := slices.SortedFunc(maps.Keys(missing), func(a, b string) int { return strings.Compare(missing[a]+a, missing[b]+b) })
		t.Errorf("internal/text/translate/zh/*.tsv lacks these lines, the first from %s:\n%s", missing[keys[0]], strings.Join(keys, "\n"))
	}
}
