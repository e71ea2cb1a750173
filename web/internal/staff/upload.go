package staff

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"searchd/ingest"
	"searchd/internal/backoffice"
	"searchd/internal/metadata/fieldpath"
	"searchd/internal/text/message"
	"searchd/web/internal/portal"
	"searchd/web/internal/site"
)

type uploadView struct {
	// Heading and Counts are set once a file has been read, and Ticket while it waits to be confirmed.
	Heading, Ticket, Token, Fault string
	Counts                        []portal.Choice
	Tables                        []ingest.Table
	Findings                      []ingest.Finding
	Omitted                       int

	Source string // that the key is bound to
	MiB    int
}

func (p pages) renderUpload(c *site.Call, status int, view uploadView) error {
	const mostFindings = 200
	slices.SortStableFunc(view.Findings, func(a, b ingest.Finding) int { return strings.Compare(string(a.Severity), string(b.Severity)) }) // errors first
	view.Omitted += max(0, len(view.Findings)-mostFindings)
	view.Findings, view.Token = view.Findings[:min(len(view.Findings), mostFindings)], c.FormToken()
	view.Source, view.MiB = c.Key.Source, int(p.MaxUpload>>20)
	return p.Render(c, status, "upload", portal.Frame{Title: p.T("upload"), Section: site.UploadPath, Page: view})
}

func (p pages) uploadPage(c *site.Call) error { return p.renderUpload(c, http.StatusOK, uploadView{}) }

func (p pages) previewUpload(c *site.Call) error {
	u, form, err := site.Receive(c)
	if err = cmp.Or(err, checkToken(c, form)); err != nil {
		return err
	}
	u.Source, u.Language, u.DryRun = strings.TrimSpace(form.Get("source")), p.Language(), true
	return p.load(c, u)
}

func (p pages) confirmUpload(c *site.Call) error {
	_, form, err := site.Receive(c)
	if err = cmp.Or(err, checkToken(c, form)); err != nil {
		return err
	}
	switch u, err := p.Catalog.Take(c.Request().Context(), c.SignIn, form.Get("ticket")); {
	case err != nil:
		return err
	case u == nil:
		return p.renderUpload(c, http.StatusGone, uploadView{Fault: p.T("upload-expired")})
	default:
		return p.load(c, *u)
	}
}

func (p pages) load(c *site.Call, u backoffice.Upload) error {
	r, err := p.Catalog.Upload(c.Request().Context(), c.Writer(), u)
	if unreadable, is := errors.AsType[*backoffice.UnreadableError](err); is {
		return p.renderUpload(c, http.StatusUnprocessableEntity, uploadView{Fault: p.T("unreadable"), Findings: unreadable.Findings})
	}
	if p.CountUpload(r); err != nil {
		return err
	}
	view := uploadView{Heading: p.T("stored", u.Name), Findings: r.Findings, Omitted: r.FindingsOmitted}
	if u.DryRun {
		view.Heading, view.Tables = p.T("preview", u.Name), p.worded(r.Tables)
		if view.Ticket, err = p.Catalog.Hold(c.Request().Context(), c.SignIn, u, r); err != nil {
			return err
		}
	}
	for _, count := range []struct {
		text   string
		number int
	}{
		{"count.read", r.Read}, {"count.created", r.Created}, {"count.updated", r.Updated}, {"count.unchanged", r.Unchanged}, {"count.rejected", r.Rejected},
		{"count.warnings", r.Warnings}, {"count.hidden", r.Hidden}, {"count.tightened", r.Tightened}, {"count.erased", r.Erased},
	} {
		if len(view.Counts) < 7 || count.number > 0 {
			view.Counts = append(view.Counts, portal.Choice{Link: portal.Link{Label: p.T(count.text)}, Count: count.number})
		}
	}
	return p.renderUpload(c, http.StatusOK, view)
}

// worded names the kinds of tables and the fields of columns in the portal's language.
func (p pages) worded(tables []ingest.Table) []ingest.Table {
	for n, table := range tables {
		tables[n].Kind = message.Word(p.Language(), "kind-"+table.Kind)
		for i := range table.Columns {
			column := &table.Columns[i]
			switch at, scheme := fieldpath.Find(column.Place), strings.TrimPrefix(column.Place, "categories:"); {
			case at != nil && at.Entity != nil && (at.Entity.Key == at || strings.HasPrefix(at.Path, "items.")):
				column.Place = p.FieldLabel(at.Entity.Path)
				if strings.HasPrefix(at.Path, "items.") {
					column.Place = fmt.Sprint(p.FieldLabel("items"), " › ", p.FieldLabel(at.Path))
				}
			case at != nil:
				column.Place = p.FieldLabel(at.Path)
			case column.Place == "topics":
				column.Place = p.T("topics")
			case scheme != column.Place:
				column.Place = p.FieldLabel("categories") + " › " + scheme
			default:
				column.Place = p.T("extensions")
			}
		}
	}
	return tables
}
