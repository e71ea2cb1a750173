package workbook

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

var (
	errNoPart = errors.New("a part of the file is missing")
	// errEnough ends a walk early.
	errEnough = errors.New("enough was read")
)

// parts are the members of an xlsx or docx file, by their names in lower case.
type parts map[string]*zip.File

func partsOf(archive *zip.Reader) parts {
	p := parts{}
	for _, f := range archive.File {
		p[strings.ToLower(strings.ReplaceAll(f.Name, `\`, "/"))] = f
	}
	return p
}

// walk calls visit with each token of a part, and fails if the part is not whole.
func (p parts) walk(name string, visit func(xml.Token) error) error {
	file := p[strings.ToLower(name)]
	if file == nil {
		return fmt.Errorf("%w: %s", errNoPart, name)
	}
	part, err := file.Open()
	if err != nil {
		return err
	}
	defer part.Close()
	if err := walk(xml.NewDecoder(part), visit); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// elements is walk for one who needs only the start tags.
func (p parts) elements(name string, visit func(xml.StartElement)) error {
	return p.walk(name, func(token xml.Token) error {
		if e, ok := token.(xml.StartElement); ok {
			visit(e)
		}
		return nil
	})
}

func walk(decoder *xml.Decoder, visit func(xml.Token) error) error {
	const deepest = 128
	for depth := 0; ; {
		token, err := decoder.RawToken()
		switch token.(type) {
		case xml.StartElement:
			depth++
		case xml.EndElement:
			depth--
		}
		switch {
		case errors.Is(err, io.EOF) && depth == 0:
			return nil
		case errors.Is(err, io.EOF):
			return io.ErrUnexpectedEOF
		case err == nil && depth > deepest:
			err = errors.New("it is nested too deeply")
		case err == nil:
			err = visit(token)
		}
		if errors.Is(err, errEnough) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// count returns an attribute that is a count or an index, or 0 if it is anything else.
func count(element xml.StartElement, name string) int {
	n, _ := strconv.ParseUint(attribute(element, name), 10, 24) // one that is too great gives the greatest
	return int(n)
}

func isSet(element xml.StartElement, name string) bool {
	return attribute(element, name) == "1" || attribute(element, name) == "true"
}
