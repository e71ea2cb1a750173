package backoffice

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"searchd/internal/intake/ledger"
	"searchd/internal/storage/store"
	"searchd/query"
)

// Consent says how far a change may go.
type Consent int

const (
	// Unasked makes a change unless it is one that staff must hear of first, which is a NotAgreedError.
	Unasked Consent = iota
	// Agreed makes it.
	Agreed
	// DryRun only says what it would do.
	DryRun
)

// Outcome is the account of a change by staff.
type Outcome struct {
	// Load is the number by which it can be undone. It is 0 in a dry run.
	Load   int64 `json:"load"`
	DryRun bool  `json:"dry_run"`
	store.Counts
	ledger.Preview
	// Undone is the load that an undo is about.
	Undone       *store.Load          `json:"undone,omitzero"`
	Consequences *ledger.Consequences `json:"consequences,omitzero"`
	Merger       *ledger.Merger       `json:"merger,omitzero"`
}

// Grave reports whether the change is one that staff must hear of first.
func (o *Outcome) Grave() bool {
	return o.Erased > 0 || (o.Consequences != nil && o.Consequences.Grave())
}

// NotAgreedError is for a change that was not made, since it reopens, overrides or erases something.
type NotAgreedError struct{ *Outcome }

func (e *NotAgreedError) Error() string {
	if c := e.Consequences; c != nil {
		return fmt.Sprintf("undoing load %d would show the public %d record(s) again and override later changes to %d; look at a dry run, and confirm it",
			e.Undone.Number, c.Reopened, c.Overridden)
	}
	return fmt.Sprintf("this would erase %d record(s) with their history, which cannot be undone; confirm it", e.Erased)
}

func (w Writer) journal(kind string) *ledger.Journal {
	j := ledger.NewJournal(kind, w.Key.Name)
	j.Only, j.Finished = w.Key.Source, true
	return j
}

// amend makes a change in one transaction, as a load of its own. The audit log has no value of any field.
func (c *Catalog) amend(ctx context.Context, w Writer, kind, subject string, consent Consent, work func(*ledger.Book, *Outcome) error) (*Outcome, error) {
	o, j := &Outcome{DryRun: consent == DryRun}, w.journal(kind)
	j.Preview = ledger.NewPreview()
	run := func(tx store.Tx, keep func(store.Tx, func(*ledger.Book) error) error) error {
		err := keep(tx, func(b *ledger.Book) error { return work(b, o) })
		o.Load, o.Counts, o.Preview = j.Number, j.Counts, *j.Preview.Sorted()
		return err
	}
	if consent == DryRun {
		return o, store.Rehearse(c.Store).Update(ctx, func(tx store.Tx) error { return run(tx, j.Try) })
	}
	return o, c.write(ctx, w.entry(kind, subject), func() (string, error) {
		err := c.Store.Update(ctx, func(tx store.Tx) error {
			err := run(tx, j.Keep)
			if err == nil && consent != Agreed && o.Grave() {
				o.Load, o.DryRun = 0, true
				return &NotAgreedError{o}
			}
			return err
		})
		return fmt.Sprintf("load %d: %d created, %d updated, %d deleted, %d erased", o.Load, o.Created, o.Updated, o.Deleted, o.Erased), err
	})
}

func changeEach(b *ledger.Book, ids []string, change func(*ledger.Entry)) error {
	for _, id := range slices.Compact(slices.Sorted(slices.Values(ids))) {
		before, err := ledger.Read(b.Tx, id)
		switch {
		case err != nil:
			return err
		case before.Stated == nil:
			return fmt.Errorf("%.100s: %w", id, query.ErrNotFound)
		case b.Only != "" && before.Source != b.Only:
			return ErrForeign
		}
		after := before
		change(&after)
		if err := b.Save(before, after); err != nil {
			return err
		}
	}
	return nil
}

func someOf(ids []string) string {
	const most = 5
	if len(ids) > most {
		return strings.Join(ids[:most], " ") + " +" + strconv.Itoa(len(ids)-most)
	}
	return strings.Join(ids, " ")
}

// Edit corrects records, or resets their corrections.
func (c *Catalog) Edit(ctx context.Context, w Writer, ids []string, edit ledger.Edit, consent Consent) (*Outcome, error) {
	edit, err := edit.Parsed()
	if err != nil {
		return nil, &query.RequestError{Parameter: "correction", Problem: "is wrong: " + err.Error()}
	}
	kind, names := "edit", slices.Concat(slices.Sorted(maps.Keys(edit.Set)), edit.Reset)
	if len(edit.Set) == 0 {
		kind = "reset"
	}
	return c.amend(ctx, w, kind, someOf(ids)+" ("+strings.Join(names, ", ")+")", consent, func(b *ledger.Book, _ *Outcome) error {
		return changeEach(b, ids, func(e *ledger.Entry) { e.Correct(edit) })
	})
}

// Withdraw takes records out of the catalog until they are reset, whatever later files say.
func (c *Catalog) Withdraw(ctx context.Context, w Writer, ids []string, consent Consent) (*Outcome, error) {
	return c.amend(ctx, w, "withdraw", someOf(ids), consent, func(b *ledger.Book, _ *Outcome) error {
		return changeEach(b, ids, func(e *ledger.Entry) { e.Remove(ledger.Withdrawn) })
	})
}

// Undo takes back a load. Number 0 is the latest that the key may undo.
func (c *Catalog) Undo(ctx context.Context, w Writer, number int64, consent Consent) (*Outcome, error) {
	if number == 0 {
		latest, err := ledger.Latest(c.Store.Look(ctx), w.Key.Source)
		if err != nil {
			return nil, err
		}
		number = latest.Number
	}
	return c.amend(ctx, w, "undo", strconv.FormatInt(number, 10), consent, func(b *ledger.Book, o *Outcome) (err error) {
		if o.Undone, err = b.Tx.Load(number); err != nil || o.Undone == nil || number == b.Number {
			return cmp.Or(err, ledger.ErrNoLoad)
		}
		if slices.ContainsFunc(o.Undone.Sources, func(source string) bool { return w.mayChange(source) != nil }) {
			return ErrForeign
		}
		consequences, err := b.Undo(o.Undone)
		o.Consequences = &consequences
		return err
	})
}

// Merge moves the records of one source into another, which need not exist yet.
func (c *Catalog) Merge(ctx context.Context, w Writer, old, into string, consent Consent) (*Outcome, error) {
	const longest = 200
	if into == "" || !utf8.ValidString(into) || utf8.RuneCountInString(into) > longest || strings.ContainsFunc(into, unicode.IsControl) {
		return nil, &query.RequestError{Parameter: "into", Problem: "must be a name of up to 200 characters"}
	}
	return c.amend(ctx, w, "merge", old+" → "+into, consent, func(b *ledger.Book, o *Outcome) error {
		if w.Key.Source != "" {
			return ErrForeign
		}
		merger, err := b.Merge(old, into, c.Local())
		o.Merger = &merger
		return err
	})
}

// Remove deletes all records of a source, and ends any harvest that would bring them back.
func (c *Catalog) Remove(ctx context.Context, w Writer, source string, consent Consent) (*Outcome, error) {
	outcome, err := c.amend(ctx, w, "remove", source, consent, func(b *ledger.Book, _ *Outcome) error {
		if err := w.mayChange(source); err != nil {
			return err
		}
		return b.Remove(source)
	})
	if err == nil && !outcome.DryRun {
		err = c.Store.ForgetHarvest(ctx, source)
	}
	return outcome, err
}
