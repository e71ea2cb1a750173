package backoffice

import (
	"bytes"
	"cmp"
	"context"
	"errors"

	"searchd/catalog"
	"searchd/ingest"
	"searchd/internal/intake/importer"
	"searchd/internal/intake/ledger"
	"searchd/internal/storage/store"
	"searchd/query"
)

// Why a write is refused, or is not finished.
var (
	ErrForeign       = ledger.ErrForeign
	ErrChanged       = errors.New("the record has changed since it was read; read it again")
	ErrNotSearchable = errors.New("the change is stored, but is not searchable yet; see the server's log")
)

// UnreadableError is for a file from which no record could be taken.
type UnreadableError struct {
	Reason   string
	Findings []ingest.Finding
}

func (e *UnreadableError) Error() string { return e.Reason }

// Writer is who makes a write.
type Writer struct {
	Key       *store.Key
	RequestID string
}

func (w Writer) entry(action, subject string) store.AuditEntry {
	return store.AuditEntry{Key: w.Key.Name, RequestID: w.RequestID, Action: action, Subject: subject}
}

func (w Writer) mayChange(source string) error {
	if w.Key.Source != "" && w.Key.Source != source {
		return ErrForeign
	}
	return nil
}

// Upload is a file, and how to load it. It is held in memory, so that what is classified never reaches a disk.
type Upload struct {
	Content []byte
	// Name is the file's, if it has one. Source is by default the key's, else the file's name, else the key's name.
	Name, Source, Standard, Language string
	// Region is that of importer.Options.
	Region                    string
	Strict, Overwrite, DryRun bool
	// Columns says where columns go, and is remembered for the source.
	Columns map[string]string
	// AsEdition loads a file whose rows are mostly another source's into that source.
	AsEdition bool
	// Replace deletes the source's records that the file lacks. Agreed lets that be more than a tenth of them.
	Replace, Agreed bool
}

// Result is the account of an upload.
type Result struct {
	importer.Summary
	DryRun bool `json:"dry_run"`
	// Tables says how the columns were read.
	Tables []ingest.Table `json:"tables"`
}

func (c *Catalog) options(w Writer, u Upload, result *Result) (importer.Options, error) {
	o := importer.Options{Reading: c.Reading, Region: u.Region, Overwrite: u.Overwrite, Confined: w.Key.Source != ""}
	o.Actor = importer.Actor{By: w.Key.Name, Local: c.Local(), Preview: u.DryRun}
	reading := &o.Reading
	reading.File, reading.Source, reading.Standard = cmp.Or(u.Name, w.Key.Name), cmp.Or(u.Source, w.Key.Source), u.Standard
	if u.Name == "" && reading.Source == "" {
		reading.Source = w.Key.Name
	}
	reading.Strict, reading.Language = u.Strict || reading.Strict, cmp.Or(u.Language, reading.Language)
	reading.OnTable = func(table ingest.Table) { result.Tables = append(result.Tables, table) }
	reading.Columns, o.RememberColumns, o.IsEdition = u.Columns, true, func(importer.Edition) bool { return u.AsEdition }
	if u.Replace && reading.Source == "" {
		return o, &query.RequestError{Parameter: "source", Problem: "must be named, since replacing deletes its records"}
	}
	if err := (&ingest.Options{Columns: u.Columns}).Check(); err != nil {
		return o, &query.RequestError{Parameter: "column", Problem: "is wrong: " + err.Error()}
	}
	if err := reading.Check(); err != nil {
		return o, &query.RequestError{Parameter: "standard", Problem: "is wrong: " + err.Error()}
	}
	if err := importer.CheckRegion(u.Region); err != nil {
		return o, &query.RequestError{Parameter: "region", Problem: "is wrong: " + err.Error()}
	}
	return o, nil
}

// Upload loads a file. When it returns no error, what it counts is durable and searchable.
func (c *Catalog) Upload(ctx context.Context, w Writer, u Upload) (*Result, error) {
	result := &Result{DryRun: u.DryRun}
	options, err := c.options(w, u, result)
	if err != nil {
		return nil, err
	}
	run := func(into store.Writer) error {
		source, _, err := ledger.Resolve(into.Look(ctx), options.Reading.Source)
		if err = cmp.Or(err, w.mayChange(source)); err != nil {
			return err
		}
		loader := importer.New(into, options)
		read := func() error { return loader.Read(ctx, options.Reading.File, bytes.NewReader(u.Content)) }
		if u.Replace {
			err = loader.Replace(ctx, read, func(int, int, bool) bool { return u.Agreed || u.DryRun })
		} else {
			err = read()
		}
		if result.Summary = *loader.Summary(); err == nil && result.Read == 0 && result.Failed() {
			return &UnreadableError{"no record could be read from the file", result.Findings}
		}
		return err
	}
	if u.DryRun {
		return result, run(store.Rehearse(c.Store))
	}
	return result, c.write(ctx, w.entry("upload", cmp.Or(options.Reading.Source, u.Name)), func() (string, error) {
		err := run(c.Store)
		return result.Outcome(), err
	})
}

// write makes a change under the audit log, and waits for the index.
func (c *Catalog) write(ctx context.Context, entry store.AuditEntry, change func() (outcome string, err error)) error {
	before, err := c.Store.Debt(ctx)
	if err != nil {
		return err
	}
	if err := c.Store.Audited(ctx, entry, change); err != nil {
		return err
	}
	if err := c.Await(ctx); err != nil {
		return errors.Join(ErrNotSearchable, err)
	}
	if c.AwaitErased != nil {
		c.AwaitErased(ctx, before.Latest) // upkeep goes on with one that takes longer
	}
	return nil
}

// SetRegion says where a source lies, as importer.Options.Region does.
func (c *Catalog) SetRegion(ctx context.Context, w Writer, source, region string) error {
	if err := importer.CheckRegion(region); err != nil {
		return &query.RequestError{Parameter: "region", Problem: "is wrong: " + err.Error()}
	}
	if err := cmp.Or(w.mayChange(source), c.hasSource(ctx, source)); err != nil {
		return err
	}
	return c.write(ctx, w.entry("set-region", source), func() (string, error) {
		return region, c.Store.Update(ctx, func(tx store.Tx) error {
			_, err := importer.SetRegion(tx, source, region)
			return err
		})
	})
}

// Precondition says whether a stored record is the one that a write means to change.
type Precondition func(stored *catalog.Record) bool

// guard checks, inside a write's own transaction, that it may change a record. It returns the record's source.
func (w Writer) guard(tx store.Tx, id string, holds Precondition) (string, error) {
	switch stored, _, err := tx.Get(id); {
	case err != nil:
		return "", err
	case stored == nil:
		return "", query.ErrNotFound
	case w.mayChange(stored.Source) != nil:
		return "", ErrForeign
	case !holds(stored):
		return "", ErrChanged
	default:
		return stored.Source, nil
	}
}

// Delete leaves a tombstone, and keeps the record as an earlier version. Only a row that says something new brings it back.
func (c *Catalog) Delete(ctx context.Context, w Writer, id string, holds Precondition) error {
	return c.write(ctx, w.entry("delete", id), func() (string, error) {
		return "deleted", c.Store.Update(ctx, func(tx store.Tx) error {
			if _, err := w.guard(tx, id, holds); err != nil {
				return err
			}
			return w.journal("delete").Keep(tx, func(b *ledger.Book) error {
				return changeEach(b, []string{id}, func(e *ledger.Entry) { e.Remove(ledger.Deleted) })
			})
		})
	})
}

// Replace makes the one record of a file the new version of an id, which keeps its source.
func (c *Catalog) Replace(ctx context.Context, w Writer, id string, holds Precondition, u Upload) (*Result, error) {
	result := &Result{}
	options, err := c.options(w, u, result)
	if err != nil {
		return nil, err
	}
	options.Overwrite, options.Confined = true, false // the guard decides
	options.Supersede, options.Kind = true, "replace"
	entry, err := onlyEntry(u.Content, options.Reading, id)
	if err != nil {
		return nil, err
	}
	return result, c.write(ctx, w.entry("replace", id), func() (string, error) {
		err := c.Store.Update(ctx, func(tx store.Tx) (err error) {
			if entry.Record.Source, err = w.guard(tx, id, holds); err != nil {
				return err
			}
			loader := importer.New(within{c.Store, tx}, options)
			err = loader.Entry(ctx, entry)
			result.Summary = *loader.Summary()
			return err
		})
		return result.Outcome(), err
	})
}

// within is a store whose updates are all part of one transaction.
type within struct {
	store.Writer
	tx store.Tx
}

func (w within) Update(_ context.Context, work func(store.Tx) error) error { return work(w.tx) }

func (w within) Look(context.Context) store.Reader { return w.tx }

func onlyEntry(content []byte, options ingest.Options, id string) (only ingest.Entry, err error) {
	findings, err := ingest.Read(bytes.NewReader(content), options, func(entry ingest.Entry) error {
		if only.Record != nil {
			return &UnreadableError{Reason: "the file has more than one record"}
		}
		only = entry
		return nil
	})
	switch {
	case err != nil:
		return only, err
	case only.Record == nil:
		return only, &UnreadableError{"no record could be read from the file", findings}
	case only.Record.ID != "" && only.Record.ID != id:
		return only, &UnreadableError{Reason: "the record states another id than its address has"}
	}
	only.Record.ID, only.Findings = id, append(only.Findings, findings...)
	return only, nil
}
