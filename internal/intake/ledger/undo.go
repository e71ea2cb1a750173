package ledger

import (
	"cmp"
	"errors"
	"maps"
	"slices"

	"searchd/internal/storage/store"
)

// Why a load cannot be undone.
var (
	ErrNoLoad = errors.New("there is no such load")
	ErrUndone = errors.New("that load has been undone already")
)

// Consequences are what an operator should hear of before a load is undone.
type Consequences struct {
	// Reopened counts the records that the public would see again, or see more of.
	Reopened int `json:"reopened"`
	// Overridden counts those whose later changes would be lost, and OverriddenIDs has the first few.
	Overridden    int      `json:"overridden"`
	OverriddenIDs []string `json:"overridden_ids"`
	// StayErased counts those that cannot come back.
	StayErased int `json:"stay_erased"`
}

// Grave reports whether the operator must agree first.
func (c Consequences) Grave() bool { return c.Reopened+c.Overridden > 0 }

// Latest returns the last load that changed anything, is no undo, and is not undone.
func Latest(from store.Reader, source string) (*store.Load, error) {
	const page = 100
	for before := int64(0); ; {
		loads, err := from.Loads(source, before, page)
		for _, l := range loads {
			if before = l.Number; l.Undoes == 0 && l.UndoneBy == 0 && (l.Counts != store.Counts{} || len(l.Settings) > 0) {
				return &l, err
			}
		}
		if err != nil || len(loads) < page {
			return nil, cmp.Or(err, ErrNoLoad)
		}
	}
}

// Undo takes back what a load changed, as a change of its own. It takes back only the layers that the load
// changed, so a later correction outlasts the undoing of a file, and a later stricter marking stays.
func (b *Book) Undo(l *store.Load) (c Consequences, err error) {
	const mostNamed = 20
	if l.UndoneBy != 0 {
		return c, ErrUndone
	}
	b.Undoes, c.OverriddenIDs = l.Number, []string{}
	ids, err := b.Tx.Touched(l)
	if err != nil {
		return c, err
	}
	// The markings of records that copies were merged into are read first, since undoing the merge changes them.
	heirs := map[string]Entry{}
	for _, id := range ids {
		s, err := spanOf(b.Tx, l, id)
		if err != nil {
			return c, err
		}
		if s.erased {
			c.StayErased++
			continue
		}
		next, overrides := s.undone()
		if len(s.now.Absorbed) > 0 {
			heirs[id] = s.now
		}
		if err := b.inherit(&next, s.now.Into, heirs); err != nil {
			return c, err
		}
		if was, now := s.now.Shown(), next.Shown(); Opens(was, now) || (was == nil && now != nil && now.HiddenReason() == "") {
			c.Reopened++
		}
		if overrides {
			if c.Overridden++; c.Overridden <= mostNamed {
				c.OverriddenIDs = append(c.OverriddenIDs, id)
			}
		}
		if err := b.Save(s.now, next); err != nil {
			return c, err
		}
	}
	if b.dry {
		return c, nil
	}
	return c, b.undoSettings(l)
}

// inherit gives a copy that comes back from a merge the markings that the record which stood for it has now.
func (b *Book) inherit(copied *Entry, into string, heirs map[string]Entry) (err error) {
	if into == "" || copied.Stated == nil {
		return nil
	}
	heir, known := heirs[into]
	if !known {
		heir, err = Read(b.Tx, into)
	}
	if err == nil && heir.Stated != nil {
		copied.Restrict(heir.Corrected())
		copied.Absence = cmp.Or(copied.Absence, heir.Absence)
	}
	return err
}

// undone returns what the id becomes, and whether that loses a later change.
func (s span) undone() (next Entry, overrides bool) {
	before, after, now := s.before, s.after, s.now
	if after.Stated == nil {
		after.Source = now.Source // a tombstone among the earlier versions has none
	}
	if before.Source = cmp.Or(before.Source, now.Source); now.same(&after) {
		return before, false
	}
	next = now
	if content := Fingerprint(after.Stated); Fingerprint(before.Stated) != content {
		later := Fingerprint(now.Stated) != content
		overrides = later && Fingerprint(now.Stated) != Fingerprint(before.Stated)
		next.Stated, next.Original, next.StatedBy, next.Erased, next.Into = before.Stated, before.Original, before.StatedBy, before.Erased, before.Into
		if later && now.Stated != nil && next.Stated != nil && next.Stated.Tightened(now.Stated) != nil {
			next.hold(now.Stated)
		}
	}
	if next.MoveTo(now.Source); before.Source != after.Source {
		next.MoveTo(before.Source)
	}
	if before.Absence != after.Absence {
		overrides = overrides || (now.Absence != after.Absence && now.Absence != before.Absence)
		next.Absence = before.Absence
	}
	if floor := Fingerprint(after.Floor); Fingerprint(before.Floor) != floor && Fingerprint(next.Floor) == floor {
		next.Floor = before.Floor
	} else if before.Floor != nil && after.Floor == nil && next.Stated != nil {
		next.hold(before.Floor)
	}
	if !slices.Equal(before.Stale, after.Stale) {
		next.Stale = before.Stale
	}
	next.Corrections = map[string]Correction{}
	maps.Copy(next.Corrections, now.Corrections)
	for _, f := range fields {
		was, made, is := before.Corrections[f.name], after.Corrections[f.name], now.Corrections[f.name]
		if was.Value == made.Value {
			continue
		}
		overrides = overrides || (is.Value != made.Value && is.Value != was.Value)
		if next.Corrections[f.name] = was; was.Value == "" {
			delete(next.Corrections, f.name)
		}
	}
	if next.Stated != nil {
		next.reconcile()
	}
	return next, overrides
}

func (b *Book) undoSettings(l *store.Load) error {
	err := b.Tx.MarkUndone(l.Number, b.Number)
	if err == nil && l.Undoes != 0 {
		err = b.Tx.MarkUndone(l.Undoes, 0)
	}
	for _, source := range slices.Sorted(maps.Keys(l.Settings)) {
		err = cmp.Or(err, b.Configure(source, func(s *store.Settings) { *s = l.Settings[source] }))
	}
	if err == nil && len(l.Rebound) == 2 {
		b.Rebound = []string{l.Rebound[1], l.Rebound[0]}
		err = b.Tx.Rebind(l.Rebound[1], l.Rebound[0])
	}
	for _, source := range l.Sources {
		if b.Name(source); err == nil && b.Created+b.Deleted > 0 {
			err = b.guessAgain(source)
		}
	}
	return err
}

// guessAgain follows a change to many of a source's records, unless the operator has said where it lies.
func (b *Book) guessAgain(source string) error {
	return b.guessAfter(source, b.Created+b.Updated+b.Deleted)
}

// GuessHolds reports whether a guess at a source's region outlasts a number of changes: the source is large, and they are under a tenth of it.
func GuessHolds(tx store.Tx, source string, changes int) (bool, error) {
	const smallSource = 200
	return tx.Exceeds(source, max(smallSource, 10*changes))
}

func (b *Book) guessAfter(source string, changes int) error {
	p, err := b.Tx.Placement(source)
	if err != nil || p.By == store.ByOperator {
		return err
	}
	if holds, err := GuessHolds(b.Tx, source, changes); err != nil || (holds && p.By == store.ByGuess) {
		return err
	}
	if p.Region, err = b.Tx.Guess(source); err != nil {
		return err
	}
	p.By = store.ByGuess
	return b.Tx.Place(source, p)
}
