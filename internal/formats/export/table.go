package export

import (
	"cmp"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"

	"searchd/catalog"
	"searchd/internal/formats/workbook"
	"searchd/internal/metadata/fieldpath"
)

// tableColumn is a column of CSV and xlsx. Ingest knows each heading.
type tableColumn struct {
	workbook.Column
	// path is the field of the column's values. A cell has each on a line of its own.
	path string
	// scheme is set for a column of categories.
	scheme string
}

func column(heading string, width float64, path string) tableColumn {
	path, scheme, _ := strings.Cut(path, ":")
	return tableColumn{Column: workbook.Column{Heading: heading, Width: width}, path: path, scheme: scheme}
}

var tableColumns = []tableColumn{
	column("标识符", 22, "id"),
	column("信息资源名称", 40, "title"),
	column("信息资源摘要", 60, "abstract"),
	column("信息资源提供方", 26, "providers.name"),
	column("信息资源提供方代码", 20, "providers.code"),
	column("主题分类", 16, "categories:"+catalog.TopicScheme),
	column("主题领域", 14, "categories:"+catalog.PortalScheme),
	column("行业分类", 18, "categories:行业分类"),
	column("其他分类", 18, "categories:其他分类"),
	column("关键字", 20, "keywords"),
	column("共享类型", 12, "sharing.type"),
	column("共享条件", 20, "sharing.condition"),
	column("共享方式", 14, "sharing.method"),
	column("开放类型", 12, "opening.type"),
	column("开放条件", 20, "opening.condition"),
	column("密级", 8, "security.class"),
	column("密级代码", 9, "security.code"),
	column("信息项", 24, "items.name"),
	column("信息资源格式", 13, "formats"),
	column("更新周期", 10, "frequency"),
	column("发布日期", 12, "published"),
	column("更新日期", 12, "updated"),
	column("在线资源链接地址", 40, "links.url"),
	column("信息资源标识符", 22, "resource_id"),
	column("元数据标识符", 22, "metadata_id"),
	column("联系人", 10, "providers.contact"),
	column("联系电话", 16, "providers.phones"),
	column("电子邮箱", 22, "providers.emails"),
}

// table renders a record as one row.
type table struct{}

func (table) render(r *catalog.Record) *rendering {
	rendered, record := &rendering{cells: make([]string, len(tableColumns))}, fieldpath.Split(withoutTwins(r, nil))
	for i, c := range tableColumns {
		var texts []string
		if c.scheme != "" {
			texts = takeCategories(r, record, c.scheme)
		} else {
			for _, value := range record.At(fieldpath.Find(c.path)) {
				value.Used, texts = true, append(texts, value.Text)
			}
		}
		separator := "\n"
		if c.path == "providers.name" {
			separator = "；" // a line break in a name is only where it was wrapped
		}
		rendered.cells[i] = strings.Join(texts, separator)
	}
	rendered.noteUnused(record)
	return rendered
}

// takeCategories returns the names of a column's categories. One without a column of its scheme goes to the last.
func takeCategories(r *catalog.Record, record *fieldpath.Entry, scheme string) []string {
	var names []string
	for i, entry := range record.EntriesOf(fieldpath.Find("categories")) {
		c := r.Categories[i]
		topic, isTopic := c.Topic()
		own := "其他分类"
		if isTopic {
			own = catalog.TopicScheme
		} else if c.Scheme != catalog.TopicScheme && slices.ContainsFunc(tableColumns, func(t tableColumn) bool { return t.scheme != "" && t.scheme == c.Scheme }) {
			own = c.Scheme
		}
		if own != scheme {
			continue
		}
		name := cmp.Or(topic.Name, c.Name, c.Code)
		if byName, _ := (catalog.Category{Name: name}).Topic(); isTopic && byName != topic {
			name = topic.Code // a subclass that is named as its class
		}
		for _, value := range entry.Values {
			value.Used = isTopic || value.Text == name || value.Text == scheme
		}
		names = append(names, name)
	}
	return names
}

func (table) probe(r *rendering) []byte {
	row := map[string]string{}
	for i, c := range tableColumns {
		row[c.Heading] = r.cells[i]
	}
	text, _ := json.Marshal(row) // without text, the record counts as exposed
	return text
}

type csvFile struct {
	table
	out *csv.Writer
}

func newCSV(w io.Writer) (format, error) {
	// Without a byte-order mark Excel reads the file as GBK.
	_, err := io.WriteString(w, "\ufeff")
	c := csvFile{out: csv.NewWriter(w)}
	headings := make([]string, len(tableColumns))
	for i, column := range tableColumns {
		headings[i] = column.Heading
	}
	return c, errors.Join(err, c.out.Write(headings))
}

func (c csvFile) write(r *rendering) error {
	for i, cell := range r.cells {
		// An apostrophe keeps a spreadsheet from running the cell. Ingest takes it off again.
		if strings.IndexAny(strings.TrimLeft(cell, "' \t\r\n\u3000"), "=+-@＝＋－＠") == 0 {
			r.cells[i] = "'" + cell
		}
	}
	return c.out.Write(r.cells)
}

func (c csvFile) finish(*Report) error {
	c.out.Flush()
	return c.out.Error()
}

type xlsxFile struct {
	table
	*workbook.Book
	out io.Writer
}

func newXLSX(w io.Writer) (format, error) {
	book, err := workbook.New()
	if err != nil {
		return nil, err
	}
	columns := make([]workbook.Column, len(tableColumns))
	for i, c := range tableColumns {
		columns[i] = c.Column
	}
	return xlsxFile{Book: book, out: w}, book.Sheet("信息资源目录", columns)
}

func (x xlsxFile) write(r *rendering) error {
	cells := make([]any, len(r.cells))
	for i, cell := range r.cells {
		cells[i] = cell
	}
	return x.Row(cells...)
}

func (x xlsxFile) finish(report *Report) error {
	report.Shortened = x.Shortened
	return x.Finish(x.out)
}
