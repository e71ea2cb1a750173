package web

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"net/http"
	"strings"
	"sync"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/labstack/echo/v4"
)

const (
	xmlType  = "application/xml; charset=utf-8"
	textType = "text/plain; charset=utf-8"
)

var jsonOptions = json.JoinOptions(json.Deterministic(true), jsontext.AllowInvalidUTF8(true))

func encodeJSON(value any) ([]byte, error) {
	body, err := json.Marshal(value, jsonOptions)
	return append(body, '\n'), err
}

var bodies = sync.Pool{New: func() any { return new(bytes.Buffer) }}

func (c *call) json(status int, value any) error {
	return c.encode(status, echo.MIMEApplicationJSON, value)
}

func (c *call) encode(status int, contentType string, value any) error {
	const largestKept = 256 << 10
	body := bodies.Get().(*bytes.Buffer)
	body.Reset()
	err := json.MarshalWrite(body, value, jsonOptions)
	if body.WriteByte('\n'); err == nil {
		err = c.send(status, contentType, body.Bytes())
	}
	if body.Cap() <= largestKept {
		bodies.Put(body)
	}
	return err
}

// send tags what was read. The tag is of the body alone, so a hidden change does not show in it.
func (c *call) send(status int, contentType string, body []byte) error {
	header := c.Response().Header()
	if status == http.StatusOK && c.isRead() {
		tag := etagOf(body)
		if header.Set("ETag", tag); listsTag(c.Request().Header.Get("If-None-Match"), tag) {
			return c.NoContent(http.StatusNotModified)
		}
	}
	header.Set(echo.HeaderContentLength, itoa(len(body)))
	return c.Blob(status, contentType, body)
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// etagOf only has to tell honest versions apart, and processors compute these two sums many times faster than a hash.
func etagOf(body []byte) string {
	return fmt.Sprintf(`"%08x%08x"`, crc32.Checksum(body, castagnoli), crc32.ChecksumIEEE(body))
}

// listsTag takes weak tags too, since a proxy that compresses makes them so.
func listsTag(header, tag string) bool {
	return strings.TrimSpace(header) == "*" || strings.Contains(header, tag)
}
