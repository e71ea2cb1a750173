package export

import (
	"io"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"searchd/catalog"
)

// jsonLines writes each record whole, as the API does.
type jsonLines struct{ out io.Writer }

func (jsonLines) render(r *catalog.Record) *rendering {
	text, _ := json.Marshal(r, jsontext.AllowInvalidUTF8(true)) // nothing else in a record can fail
	return &rendering{text: append(text, '\n')}
}

func (jsonLines) probe(r *rendering) []byte { return r.text }

func (j jsonLines) write(r *rendering) error {
	_, err := j.out.Write(r.text)
	return err
}

func (jsonLines) finish(*Report) error { return nil }
