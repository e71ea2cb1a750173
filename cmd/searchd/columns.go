package main

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/rivo/uniseg"

	"searchd/dictionaries"
	"searchd/ingest"
	"searchd/internal/formats/workbook"
	"searchd/internal/intake/importer"
	"searchd/internal/text/message"
)

// dryRunSummary is the JSON of a dry run.
type dryRunSummary struct {
	*importer.Summary
	DryRun bool           `json:"dry_run"`
	Tables []ingest.Table `json:"tables"`
}

// readMapping reads a file whose table [columns] maps names of columns to fields, and whose table [sheets] says what sheets are.
func readMapping(path string, options *ingest.Options) error {
	var file map[string]any
	if err := readTOML(path, &file); err != nil {
		return err
	}
	sheets, hasSheets := file["sheets"].(map[string]any)
	if hasSheets {
		delete(file, "sheets")
	}
	if columns, headed := file["columns"].(map[string]any); headed && len(file) == 1 {
		file = columns
	}
	options.Columns, options.Sheets = map[string]string{}, map[string]string{}
	for into, lines := range map[*map[string]string]map[string]any{&options.Columns: file, &options.Sheets: sheets} {
		for name, target := range lines {
			text, isText := target.(string)
			if !isText {
				return fmt.Errorf(`%s: write each line as "列名" = "field" under [columns], or as "表名" = "kind" under [sheets]`, path)
			}
			(*into)[name] = text
		}
	}
	return nil
}

// warnOfUnusedMappings tells of a name in a mapping file that no column has, since it is likely mistyped.
func warnOfUnusedMappings(w io.Writer, mapping map[string]string, tables []ingest.Table) {
	seen := map[string]bool{}
	for _, table := range tables {
		for i, column := range table.Columns {
			seen[fmt.Sprint("#", i+1)], seen["#"+strings.ToLower(workbook.ColumnName(i))] = true, true
			for _, name := range append(strings.Split(column.Name, "/"), column.Name) {
				seen[dictionaries.Key(name)], seen[dictionaries.NameKey(name)] = true, true
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(mapping)) {
		if !seen[dictionaries.Key(name)] {
			fmt.Fprintf(w, "warning: the mapping names %q, but no file has such a column\n", name)
		}
	}
}

func printTables(w io.Writer, tables []ingest.Table) {
	for _, table := range tables {
		rows := [][]string{{"Column", "Read as", "Values", "Samples"}}
		for _, c := range table.Columns {
			place, values := c.Place, fmt.Sprint(c.Values)
			if c.By != "" && c.By != "name" {
				place += " (by " + c.By + ")"
			}
			if c.Unplaced > 0 {
				values += fmt.Sprintf(", %d kept as extensions", c.Unplaced)
			}
			rows = append(rows, []string{printable(c.Name), printable(place), values, printable(strings.Join(c.Samples, " | "))})
		}
		name := table.File
		if table.Sheet != "" {
			name += "[" + table.Sheet + "]"
		}
		fmt.Fprintf(w, "%s: %s\n", printable(name), message.Word(languageFor(w), "kind-"+table.Kind))
		if len(table.Columns) > 0 {
			printAligned(w, rows)
		}
		fmt.Fprintln(w)
	}
}

// printAligned goes by the width on a terminal, where a Chinese character takes two places.
func printAligned(w io.Writer, rows [][]string) {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			row[i] = wordsFor(w, cell)
			widths[i] = max(widths[i], uniseg.StringWidth(row[i]))
		}
	}
	for _, row := range rows {
		line := ""
		for i, cell := range row {
			line += "  " + cell + strings.Repeat(" ", widths[i]-uniseg.StringWidth(cell))
		}
		fmt.Fprintln(untranslated(w), strings.TrimRight(line, " "))
	}
}
