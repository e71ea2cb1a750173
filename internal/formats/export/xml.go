package export

import (
	"bytes"
	"encoding/xml"
	"io"
	"strings"

	"searchd/catalog"
	"searchd/internal/metadata/fieldpath"
	"searchd/internal/metadata/profile"
)

// wrapper holds the records of a file that has none, or several. No standard names one.
const wrapper = "metadataSet"

// standardXML renders a record as one element of a standard.
type standardXML struct {
	profile  *profile.Profile
	audience catalog.Audience
	hasMdID  bool
	hasResID bool
}

func newStandardXML(options Options) (*standardXML, error) {
	p, err := options.Profiles.Find(options.Format)
	return &standardXML{profile: p, audience: options.Audience, hasMdID: fills(p, "metadata_id"), hasResID: fills(p, "resource_id")}, err
}

func (s *standardXML) render(r *catalog.Record) *rendering {
	rendered := &rendering{id: r.ID}
	a := arranger{converting: r.Standard != s.profile.Standard}
	a.whole = !a.converting && s.audience == catalog.Internal
	if a.converting {
		r = converted(r, s.profile)
	}
	r = withoutTwins(r, s.profile)
	if fills(s.profile, "opening.condition") {
		r.Opening = edited(r.Opening, keepConditional)
		r.Items = edited(r.Items, func(item *catalog.Item) { item.Opening = edited(item.Opening, keepConditional) })
	}
	// The metadata identifier is the cataloguing system's to give. Without it the record would lose its id.
	if rendered.ownID = s.hasMdID && r.MetadataID == "" && (r.ResourceID == "" || !s.hasResID); rendered.ownID {
		r.MetadataID = r.ID
	}
	record := fieldpath.Split(r)
	root := a.entity(s.profile.Top, record)
	var text bytes.Buffer
	root.write(&text, 0, rendered)
	rendered.text = text.Bytes()
	rendered.noteUnused(record)
	return rendered
}

func (*standardXML) probe(r *rendering) []byte { return r.text }

// write also marks what the element was made from as used, and notes what it lacks.
func (e *element) write(out *bytes.Buffer, depth int, notes *rendering) {
	for _, used := range e.uses {
		*used = true
	}
	notes.missing = append(notes.missing, e.missing...)
	if e.offTable {
		notes.offTable = append(notes.offTable, e.Path)
	}
	indent := strings.Repeat("  ", depth)
	out.WriteString(indent + "<" + e.Name + ">")
	if e.Type == profile.Entity {
		out.WriteByte('\n')
		for _, child := range e.children {
			child.write(out, depth+1, notes)
		}
		out.WriteString(indent)
	} else {
		_ = xml.EscapeText(out, []byte(e.text)) // a Buffer cannot fail
	}
	out.WriteString("</" + e.Name + ">\n")
}

// xmlFile writes one record as the standard's own document, and any other number inside a wrapper.
type xmlFile struct {
	*standardXML
	out     io.Writer
	first   []byte
	records int
}

func (x *xmlFile) write(r *rendering) error {
	text := r.text
	switch x.records++; x.records {
	case 1:
		x.first = text
		return nil
	case 2:
		text = bytes.Join([][]byte{[]byte(xml.Header + "<" + wrapper + ">\n"), x.first, text}, nil)
	}
	_, err := x.out.Write(text)
	return err
}

func (x *xmlFile) finish(*Report) error {
	end := "</" + wrapper + ">\n"
	switch x.records {
	case 0:
		end = xml.Header + "<" + wrapper + "/>\n"
	case 1:
		end = xml.Header + string(x.first)
	}
	_, err := io.WriteString(x.out, end)
	return err
}

// xmlFiles writes each record as a document of its own.
type xmlFiles struct {
	*standardXML
	save func(id string, document []byte) error
}

func (x xmlFiles) write(r *rendering) error {
	return x.save(r.id, append([]byte(xml.Header), r.text...))
}

func (xmlFiles) finish(*Report) error { return nil }
