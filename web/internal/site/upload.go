package site

import (
	"errors"
	"io"
	"mime"
	"net/http"
	"net/url"
	"strings"
	"unicode/utf8"

	"github.com/labstack/echo/v4"

	"searchd/internal/backoffice"
	"searchd/query"
)

// UnreadBody blames the client for a failure to read its body, if there was one.
func UnreadBody(cause error) error {
	if _, tooLarge := errors.AsType[*http.MaxBytesError](cause); cause == nil || tooLarge {
		return cause
	}
	return &query.RequestError{Parameter: "body", Problem: "could not be read whole: " + cause.Error()}
}

// Receive reads a file that is the whole body, or the one file of a form. It also returns the form's other fields.
func Receive(c *Call) (u backoffice.Upload, fields url.Values, err error) {
	if mediaType, _, _ := mime.ParseMediaType(c.Request().Header.Get(echo.HeaderContentType)); mediaType != echo.MIMEMultipartForm {
		u.Content, err = io.ReadAll(c.Request().Body)
		return u, nil, UnreadBody(err)
	}
	const mostFields = 20
	form, err := c.Request().MultipartReader()
	if err != nil {
		return u, nil, UnreadBody(err)
	}
	for fields = (url.Values{}); len(fields) <= mostFields; {
		part, err := form.NextPart()
		if err == io.EOF { //nolint:errorlint // a wrapped one means that the form breaks off
			return u, fields, nil
		}
		var content []byte
		if err == nil {
			content, err = io.ReadAll(part)
		}
		switch {
		case err != nil:
			return u, nil, UnreadBody(err)
		case part.FileName() == "" && part.FormName() != "file":
			fields.Set(part.FormName(), strings.ToValidUTF8(string(content), "?"))
		case u.Content != nil:
			return u, nil, &query.RequestError{Parameter: "file", Problem: "is given more than once; send one file, or a zip of several"}
		case !utf8.ValidString(part.FileName()):
			return u, nil, &query.RequestError{Parameter: "file", Problem: "has a name that is not UTF-8"}
		default:
			u.Content, u.Name = content, part.FileName()
		}
	}
	return u, nil, &query.RequestError{Parameter: "body", Problem: "has too many fields"}
}
