package staff

import (
	"cmp"
	"errors"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"searchd/ingest"
	"searchd/internal/backoffice"
	"searchd/internal/formats/filenames"
	"searchd/internal/intake/importer"
	"searchd/web/internal/portal"
	"searchd/web/internal/site"
)

type uploadView struct {
	// Heading and Counts are set once a file has been read, and Ticket while it waits to be confirmed.
	Heading, Ticket, Token, Fault string
	Counts                        []portal.Choice
	Tables                        []tableView
	Findings                      []ingest.Finding
	Omitted                       int
	Effects                       effectsView
	Editions                      []importer.Edition
	Lacks                         []portal.Link
	Notices                       []string
	Load                          *portal.Link

	// Source is the one that is chosen, and Bound is true if the key has no other. Sources has those that there are.
	Source             string
	Bound              bool
	Sources            []string
	Replace, Overwrite bool
	MiB                int
}

func (p pages) renderUpload(c *site.Call, status int, view uploadView) (err error) {
	const mostFindings = 200
	slices.SortStableFunc(view.Findings, func(a, b ingest.Finding) int { return strings.Compare(string(a.Severity), string(b.Severity)) }) // errors first
	view.Omitted += max(0, len(view.Findings)-mostFindings)
	view.Findings, view.Token = view.Findings[:min(len(view.Findings), mostFindings)], c.FormToken()
	view.Source, view.Bound, view.MiB = cmp.Or(c.Key.Source, view.Source), c.Key.Source != "", int(p.MaxUpload>>20)
	if !view.Bound && view.Load == nil {
		if view.Sources, err = p.sourceNames(c); err != nil {
			return err
		}
	}
	return p.Render(c, status, "upload", portal.Frame{Title: p.T("upload"), Section: site.UploadPath, Page: view})
}

func (p pages) uploadPage(c *site.Call) error {
	return p.renderUpload(c, http.StatusOK, uploadView{Source: c.Values.Get("source")})
}

func (p pages) previewUpload(c *site.Call) error {
	u, form, err := site.Receive(c)
	if err = cmp.Or(err, checkToken(c, form)); err != nil {
		return err
	}
	return p.preview(c, u, form)
}

func (p pages) preview(c *site.Call, u backoffice.Upload, form url.Values) error {
	u.Source, u.Language, u.DryRun = strings.TrimSpace(cmp.Or(form.Get("edition"), form.Get("source"))), p.Language(), true
	// The preview lists what replacing deletes, so confirming it is agreeing to that.
	u.Replace, u.Overwrite, u.Agreed = form.Has("replace"), form.Has("overwrite"), true
	if u.Replace && u.Source == "" && c.Key.Source == "" {
		u.Source = filenames.Source(u.Name)
	}
	return p.load(c, u)
}

// checkAgain previews the file that waits, under other choices.
func (p pages) checkAgain(c *site.Call) error {
	form, err := readForm(c)
	if err != nil {
		return err
	}
	return p.withHeld(c, form, func(u backoffice.Upload) error {
		columns := map[string]string{}
		maps.Copy(columns, u.Columns)
		names, before, chosen := form["column"], form["was"], form["place"]
		for i := range min(len(names), len(before), len(chosen)) {
			if chosen[i] != before[i] {
				columns[names[i]] = chosen[i]
			}
		}
		u.Columns = columns
		return p.preview(c, u, form)
	})
}

func (p pages) confirmUpload(c *site.Call) error {
	_, form, err := site.Receive(c)
	if err = cmp.Or(err, checkToken(c, form)); err != nil {
		return err
	}
	return p.withHeld(c, form, func(u backoffice.Upload) error { return p.load(c, u) })
}

func (p pages) withHeld(c *site.Call, form url.Values, use func(backoffice.Upload) error) error {
	switch u, err := p.Catalog.Take(c.Request().Context(), c.SignIn, form.Get("ticket")); {
	case err != nil:
		return err
	case u == nil:
		return p.renderUpload(c, http.StatusGone, uploadView{Fault: p.T("upload-expired")})
	default:
		return use(*u)
	}
}

func (p pages) load(c *site.Call, u backoffice.Upload) error {
	r, err := p.Catalog.Upload(c.Request().Context(), c.Writer(), u)
	view := uploadView{Source: u.Source, Replace: u.Replace, Overwrite: u.Overwrite}
	unreadable, isUnreadable := errors.AsType[*backoffice.UnreadableError](err)
	switch {
	case isUnreadable && (!u.DryRun || !slices.ContainsFunc(r.Tables, func(t ingest.Table) bool { return len(t.Columns) > 0 })):
		view.Fault, view.Findings = p.T("unreadable"), unreadable.Findings
		return p.renderUpload(c, http.StatusUnprocessableEntity, view)
	case isUnreadable: // saying where its columns go may mend it
		view.Fault = p.T("unreadable")
	default:
		if p.CountUpload(r); err != nil {
			return err
		}
	}
	view.Heading, view.Findings, view.Omitted = p.T("stored", u.Name), r.Findings, r.FindingsOmitted
	if u.DryRun {
		view.Heading, view.Tables, view.Effects = p.T("preview", u.Name), p.tableViews(r.Tables), p.effects(r.Changes, r.ChangesOmitted).unlinked()
		if view.Ticket, err = p.Catalog.Hold(c.Request().Context(), c.SignIn, u, r); err != nil {
			return err
		}
		if c.Key.Source == "" {
			view.Editions = r.Editions
		}
	} else if r.Load > 0 {
		view.Load = &portal.Link{Label: p.T("see-or-undo"), URL: p.loadURL(r.Load)}
	}
	p.account(&r.Summary, &view)
	if isUnreadable {
		return p.renderUpload(c, http.StatusUnprocessableEntity, view)
	}
	return p.renderUpload(c, http.StatusOK, view)
}

func (p pages) account(s *importer.Summary, view *uploadView) {
	view.Counts = p.figuresOf(7,
		figure{"count.read", s.Read}, figure{"count.created", s.Created}, figure{"count.updated", s.Updated}, figure{"count.unchanged", s.Unchanged},
		figure{"count.rejected", s.Rejected}, figure{"count.warnings", s.Warnings}, figure{"count.hidden", s.Hidden},
		figure{"effect.closed", s.Closed}, figure{"effect.opened", s.Opened}, figure{"effect.deleted", s.Deleted}, figure{"count.erased", s.Erased})
	if s.NotDeleted > 0 {
		view.Notices = append(view.Notices, p.T("not-deleted", s.NotDeleted))
	} else if s.Lacking > 0 {
		view.Notices = append(view.Notices, p.T("lacking", s.Lacking))
	}
	for _, lack := range s.Lacks {
		view.Lacks = append(view.Lacks, portal.Link{Label: lack.Title, URL: p.manageURL(lack.ID)})
	}
	if slices.ContainsFunc(s.Findings, func(f ingest.Finding) bool { return f.Rule == "stranger" }) {
		view.Notices = append(view.Notices, p.T("only-shares-name"))
	}
}
