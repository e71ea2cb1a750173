package web

import (
	"cmp"
	"errors"
	"io"
	"mime"
	"net/http"
	"net/url"
	"strings"
	"unicode/utf8"

	"github.com/labstack/echo/v4"

	"searchd/catalog"
	"searchd/internal/backoffice"
	"searchd/query"
)

// unreadBody blames the client for a failure to read its body, if there was one.
func unreadBody(cause error) error {
	if _, tooLarge := errors.AsType[*http.MaxBytesError](cause); cause == nil || tooLarge {
		return cause
	}
	return &query.RequestError{Parameter: "body", Problem: "could not be read whole: " + cause.Error()}
}

// receive reads a file that is the whole body, or the one file of a form. It also returns the form's other fields.
func receive(c *call) (u backoffice.Upload, fields url.Values, err error) {
	if mediaType, _, _ := mime.ParseMediaType(c.Request().Header.Get(echo.HeaderContentType)); mediaType != echo.MIMEMultipartForm {
		u.Content, err = io.ReadAll(c.Request().Body)
		return u, nil, unreadBody(err)
	}
	const mostFields = 20
	form, err := c.Request().MultipartReader()
	if err != nil {
		return u, nil, unreadBody(err)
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
			return u, nil, unreadBody(err)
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

func apiUploadOf(c *call) (backoffice.Upload, error) {
	u, fields, err := receive(c)
	for name := range fields {
		err = &query.RequestError{Parameter: name, Problem: "is not a field of this form; give options in the query string"}
	}
	v := c.values
	u.Name, u.Source, u.Standard, u.Language = cmp.Or(v.Get("filename"), u.Name), v.Get("source"), v.Get("standard"), v.Get("lang")
	u.Strict, u.Overwrite, u.DryRun = v.Get("strict") == "true", v.Get("overwrite") == "true", v.Get("dry_run") == "true"
	return u, err
}

func (s *server) apiUpload(c *call) error {
	u, err := apiUploadOf(c)
	if err != nil {
		return err
	}
	result, err := s.Catalog.Upload(c.Request().Context(), c.writer(), u)
	if s.meters.countUpload(result); err != nil {
		return err
	}
	return c.json(http.StatusOK, result)
}

// ifMatch holds for the record whose plain JSON had the tag, or for any if none is given.
func (s *server) ifMatch(c *call) backoffice.Precondition {
	header := c.Request().Header.Get("If-Match")
	return func(stored *catalog.Record) bool {
		view := stored.View(catalog.Internal)
		if header == "" || view == nil {
			return header == ""
		}
		body, err := encodeJSON(view.WithDerived(s.local()))
		return err == nil && listsTag(header, etagOf(body))
	}
}

func (s *server) apiReplace(c *call) error {
	if c.Request().Header.Get("If-Match") == "" {
		return &problem{Status: http.StatusPreconditionRequired, Detail: "give the ETag of the record that you read as If-Match, or * for any"}
	}
	u, err := apiUploadOf(c)
	if err != nil {
		return err
	}
	result, err := s.Catalog.Replace(c.Request().Context(), c.writer(), c.id, s.ifMatch(c), u)
	if s.meters.countUpload(result); err != nil {
		return err
	}
	if result.Rejected > 0 {
		return &backoffice.UnreadableError{Reason: "the record was rejected; any stricter marking in it has taken effect", Findings: result.Findings}
	}
	return c.json(http.StatusOK, result)
}

func (s *server) apiDelete(c *call) error {
	if err := s.Catalog.Delete(c.Request().Context(), c.writer(), c.id, s.ifMatch(c)); err != nil {
		return err
	}
	return c.NoContent(http.StatusNoContent)
}
