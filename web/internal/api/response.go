package api

import (
	"bytes"
	"maps"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"

	"searchd/query"
	"searchd/web/internal/site"
)

// writeResponse writes what site.WriteJSON would. The facets, which come last, are most of an answer, and are written without reflection.
func writeResponse(body *bytes.Buffer, response query.Response) error {
	facets := response.Facets
	response.Facets = nil
	if err := site.WriteJSON(body, &response); err != nil {
		return err
	}
	body.Truncate(body.Len() - len("}}"))
	text := body.AvailableBuffer()
	for i, name := range slices.Sorted(maps.Keys(facets)) {
		if i > 0 {
			text = append(text, ',')
		}
		text = appendValues(append(appendString(text, name), ':'), facets[name])
	}
	_, err := body.Write(append(text, "}}"...))
	return err
}

func appendValues(text []byte, values []query.FacetValue) []byte {
	text = append(text, '[')
	for i := range values {
		if i > 0 {
			text = append(text, ',')
		}
		v := &values[i]
		text = appendString(append(text, `{"value":`...), v.Value)
		text = appendString(append(text, `,"label":`...), v.Label)
		text = strconv.AppendInt(append(text, `,"count":`...), int64(v.Count), 10)
		if v.Scheme != "" {
			text = appendString(append(text, `,"scheme":`...), v.Scheme)
		}
		if len(v.Children) > 0 {
			text = appendValues(append(text, `,"children":`...), v.Children)
		}
		text = append(text, '}')
	}
	return append(text, ']')
}

func appendString(text []byte, s string) []byte {
	plain := utf8.ValidString(s)
	for i := 0; plain && i < len(s); i++ {
		plain = s[i] >= ' ' && s[i] != '"' && s[i] != '\\'
	}
	if plain {
		return append(append(append(text, '"'), s...), '"')
	}
	text, _ = jsontext.AppendQuote(text, s) // it replaces what is no UTF-8, and says so
	return text
}
