package engine

import (
	"searchd/analyzer"
	"searchd/catalog"
)

// Field is a searched part of a record.
type Field uint8

// The searched fields.
const (
	Title Field = iota
	Abstract
	Keywords
	Providers
	Categories
	Items
	// Extensions are those that a profile declares searchable.
	Extensions

	FieldCount = int(iota)
)

// String returns the field's name in the record's JSON.
func (f Field) String() string {
	return [...]string{"title", "abstract", "keywords", "providers", "categories", "items", "extensions", "?"}[min(int(f), FieldCount)]
}

// Tokens cuts one of the field's values as the index does.
func (f Field) Tokens(a *analyzer.Analyzer, text string) []analyzer.Token {
	if f == Title || f == Keywords || f == Providers {
		return a.NameTokens(text)
	}
	return a.Tokens(text)
}

// Texts returns the field's values in a record. No token spans two of them.
func (f Field) Texts(r *catalog.Record) []string {
	var texts []string
	switch f {
	case Title:
		return []string{r.Title}
	case Abstract:
		return []string{r.Abstract}
	case Keywords:
		return r.Keywords
	case Providers:
		for _, provider := range r.Providers {
			texts = append(texts, provider.Name)
		}
	case Categories:
		for _, category := range r.Categories {
			if category.Derived {
				continue // it is no word of the record's
			}
			name := category.Name
			if name == "" {
				topic, _ := category.Topic()
				name = topic.Name
			}
			texts = append(texts, name)
		}
	case Items:
		for _, item := range r.Items {
			texts = append(texts, item.Name)
		}
	case Extensions:
		for e := range r.AllExtensions() {
			if e.Searchable && e.Value != "" {
				texts = append(texts, e.Value)
			}
		}
	}
	return texts
}

// FieldSet has a bit for each field. A query leaves all of them, one or none.
type FieldSet uint8

// AllFields leaves every field.
const AllFields FieldSet = 1<<FieldCount - 1
