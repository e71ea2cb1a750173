package web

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
)

type uploadView struct {
	// Heading and Counts are set once a file has been read, and Ticket while it waits to be confirmed.
	Heading, Ticket, Token, Fault string
	Counts                        []choice
	Tables                        []ingest.Table
	Findings                      []ingest.Finding
	Omitted                       int

	Source string // that the key is bound to
	MiB    int
}

func (p *portal) renderUpload(c *call, status int, view uploadView) error {
	const mostFindings = 200
	slices.SortStableFunc(view.Findings, func(a, b ingest.Finding) int { return strings.Compare(string(a.Severity), string(b.Severity)) }) // errors first
	view.Omitted += max(0, len(view.Findings)-mostFindings)
	view.Findings, view.Token = view.Findings[:min(len(view.Findings), mostFindings)], formToken(c.signIn)
	view.Source, view.MiB = c.key.Source, int(p.MaxUpload>>20)
	return p.render(c, status, "upload", frame{Title: p.t("upload"), Section: uploadPath, Page: view})
}

func (p *portal) uploadPage(c *call) error { return p.renderUpload(c, http.StatusOK, uploadView{}) }

func (p *portal) previewUpload(c *call) error {
	u, form, err := receive(c)
	if err = cmp.Or(err, checkToken(c, form)); err != nil {
		return err
	}
	u.Source, u.Language, u.DryRun = strings.TrimSpace(form.Get("source")), p.language, true
	return p.load(c, u)
}

func (p *portal) confirmUpload(c *call) error {
	_, form, err := receive(c)
	if err = cmp.Or(err, checkToken(c, form)); err != nil {
		return err
	}
	switch u, err := p.Catalog.Take(c.Request().Context(), c.signIn, form.Get("ticket")); {
	case err != nil:
		return err
	case u == nil:
		return p.renderUpload(c, http.StatusGone, uploadView{Fault: p.t("upload-expired")})
	default:
		return p.load(c, *u)
	}
}

func (p *portal) load(c *call, u backoffice.Upload) error {
	r, err := p.Catalog.Upload(c.Request().Context(), c.writer(), u)
	if unreadable, is := errors.AsType[*backoffice.UnreadableError](err); is {
		return p.renderUpload(c, http.StatusUnprocessableEntity, uploadView{Fault: p.t("unreadable"), Findings: unreadable.Findings})
	}
	if p.meters.countUpload(r); err != nil {
		return err
	}
	view := uploadView{Heading: p.t("stored", u.Name), Findings: r.Findings, Omitted: r.FindingsOmitted}
	if u.DryRun {
		view.Heading, view.Tables = p.t("preview", u.Name), p.worded(r.Tables)
		if view.Ticket, err = p.Catalog.Hold(c.Request().Context(), c.signIn, u, r); err != nil {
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
			view.Counts = append(view.Counts, choice{link: link{Label: p.t(count.text)}, Count: count.number})
		}
	}
	return p.renderUpload(c, http.StatusOK, view)
}

// worded names the places of columns in the portal's language.
func (p *portal) worded(tables []ingest.Table) []ingest.Table {
	d := describer{portal: p}
	for _, table := range tables {
		for i := range table.Columns {
			column := &table.Columns[i]
			switch at, scheme := fieldpath.Find(column.Place), strings.TrimPrefix(column.Place, "categories:"); {
			case at != nil && at.Entity != nil && (at.Entity.Key == at || strings.HasPrefix(at.Path, "items.")):
				column.Place = d.label(at.Entity.Path)
				if strings.HasPrefix(at.Path, "items.") {
					column.Place = fmt.Sprint(d.label("items"), " › ", d.label(at.Path))
				}
			case at != nil:
				column.Place = d.label(at.Path)
			case column.Place == "topics":
				column.Place = p.t("topics")
			case scheme != column.Place:
				column.Place = d.label("categories") + " › " + scheme
			default:
				column.Place = p.t("extensions")
			}
		}
	}
	return tables
}
