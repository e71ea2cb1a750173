package draft

import (
	"searchd/dictionaries"
	"searchd/internal/text/message"
)

// checkRow validates a row. It follows no standard, so it is held to what all of them ask of a value.
func (b *Builder) checkRow(line int) {
	check := func(name, column, text string) {
		if text == "" {
			return
		}
		if problem := Checks[name](&Node{Name: column, Text: text}, nil); problem.Rule != "" {
			b.warn(line, column, problem)
		}
	}
	r := b.Record
	check("metadata-id", "元数据标识符", r.MetadataID)
	for _, link := range r.Links {
		check("url", "在线资源链接地址", link.URL)
	}
	for _, provider := range r.Providers {
		check("credit-code", "信息资源提供方代码", provider.Code)
	}
	for _, sharing := range r.Sharing {
		if sharing.Type == "有条件共享" && dictionaries.IsEmpty(sharing.Condition) {
			b.warn(line, "共享条件", message.New("condition", sharing.Type))
		}
	}
	for _, opening := range r.Opening {
		if opening.Type == "有条件开放" && dictionaries.IsEmpty(opening.Condition) {
			b.warn(line, "开放条件", message.New("condition", opening.Type))
		}
	}
	if begin, end := r.Period.Begin, r.Period.End; end != "" && end < begin {
		b.warn(line, "结束时间", message.New("date-order", "结束时间", end, "起始时间", begin))
	}
}
