package site

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"net/http"
	"strconv"
	"strings"
	"sync"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/labstack/echo/v4"
)

// Media types.
const (
	XMLType  = "application/xml; charset=utf-8"
	TextType = "text/plain; charset=utf-8"
)

var jsonOptions = json.JoinOptions(json.Deterministic(true), jsontext.AllowInvalidUTF8(true))

// EncodeJSON returns the body that SendJSON would send.
func EncodeJSON(value any) ([]byte, error) {
	body, err := json.Marshal(value, jsonOptions)
	return append(body, '\n'), err
}

var bodies = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// SendJSON answers with a value as plain JSON.
func (c *Call) SendJSON(status int, value any) error {
	return c.SendEncoded(status, echo.MIMEApplicationJSON, value)
}

// SendEncoded answers with a value as JSON of a given media type.
func (c *Call) SendEncoded(status int, contentType string, value any) error {
	return c.SendWritten(status, contentType, func(body *bytes.Buffer) error { return WriteJSON(body, value) })
}

// WriteJSON adds a value to a body, as SendJSON would encode it.
func WriteJSON(body *bytes.Buffer, value any) error {
	return json.MarshalWrite(body, value, jsonOptions)
}

// SendWritten answers with what a function writes, and the end of a line.
func (c *Call) SendWritten(status int, contentType string, write func(body *bytes.Buffer) error) error {
	const largestKept = 256 << 10
	body := bodies.Get().(*bytes.Buffer)
	body.Reset()
	err := write(body)
	if body.WriteByte('\n'); err == nil {
		err = c.Send(status, contentType, body.Bytes())
	}
	if body.Cap() <= largestKept {
		bodies.Put(body)
	}
	return err
}

// Send tags what was read. The tag is of the body alone, so a hidden change does not show in it.
func (c *Call) Send(status int, contentType string, body []byte) error {
	header := c.Response().Header()
	if status == http.StatusOK && c.IsRead() {
		tag := ETagOf(body)
		if header.Set("ETag", tag); ListsTag(c.Request().Header.Get("If-None-Match"), tag) {
			return c.NoContent(http.StatusNotModified)
		}
	}
	header.Set(echo.HeaderContentLength, strconv.Itoa(len(body)))
	return c.Blob(status, contentType, body)
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// ETagOf only has to tell honest versions apart, and processors compute these two sums many times faster than a hash.
func ETagOf(body []byte) string {
	return fmt.Sprintf(`"%08x%08x"`, crc32.Checksum(body, castagnoli), crc32.ChecksumIEEE(body))
}

// ListsTag takes weak tags too, since a proxy that compresses makes them so.
func ListsTag(header, tag string) bool {
	return strings.TrimSpace(header) == "*" || strings.Contains(header, tag)
}
