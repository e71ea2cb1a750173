package load

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/ingest"
	"searchd/internal/store"
)

// apply gives a row its id and its effect on the store. Unless final is true, a
// row without a stated id may be left waiting.
func (f *fileLoad) apply(tx *store.Tx, r *row, final bool) error {
	r.outcome = nothing
	switch {
	case r.Rejected() && r.Record.HiddenReason() == "" && hiddenItems(r.Record) == 0:
		return nil
	case r.Record.ID != "":
		return f.applyStated(tx, r)
	default:
		return f.applyHashed(tx, r, final)
	}
}

// hiddenItems counts the items that the public may not see in a record that it may.
func hiddenItems(r *catalog.Record) int {
	if len(r.Items) == 0 {
		return 0
	}
	return len(r.Items) - len(r.View(catalog.Public).Items)
}

// claim is the row of this file that has a stated id.
type claim struct {
	digest store.Digest
	line   int
}

func (f *fileLoad) applyStated(tx *store.Tx, r *row) error {
	id := r.Record.ID
	earlier, claimed := f.stated[id]
	digest, _, err := tx.Digest(id)
	if err != nil {
		return err
	}
	if !r.Rejected() {
		switch {
		case claimed && earlier.digest == r.content.Digest:
			r.outcome = repeated
			return nil
		case !claimed && (digest == store.Digest{} || digest == r.content.Digest):
			f.stated[id] = claim{r.content.Digest, r.Line}
			return put(tx, id, r, digest)
		}
	}
	stored, original, err := tx.Get(id)
	if err != nil {
		return err
	}
	reason := conflict(stored, r.Record)
	if f.options.Overwrite {
		reason = ""
	}
	switch {
	case r.Rejected():
	case claimed:
		f.reject(r, fmt.Sprintf("the id %q is also that of the record at line %d, which differs; give each its own", id, earlier.line))
	case reason != "":
		f.reject(r, fmt.Sprintf("the id %q belongs to a record of %s; give this one another id, or use --overwrite", id, reason))
	default:
		f.stated[id] = claim{r.content.Digest, r.Line}
		return put(tx, id, r, digest)
	}
	if reason != "" {
		return nil // the markings are another record's, not this one's
	}
	return restrict(tx, r, stored, original)
}

func (f *fileLoad) reject(r *row, message string) {
	r.Findings = append(r.Findings, ingest.Finding{File: f.name, Line: r.Line, Record: r.Number, Severity: ingest.Error, Message: message})
}

// conflict says whose the stored record is, if the incoming one is not an update of it.
func conflict(stored, incoming *catalog.Record) string {
	if stored == nil {
		return ""
	}
	ours, theirs := providerKeys(incoming), providerKeys(stored)
	shared := slices.ContainsFunc(ours, func(key string) bool { return slices.Contains(theirs, key) })
	switch {
	case len(ours) > 0 && len(theirs) > 0 && !shared:
		return fmt.Sprintf("another provider, %q", stored.Providers[0].Name)
	case stored.Source == incoming.Source, dictionaries.Key(stored.Title) == dictionaries.Key(incoming.Title):
		return ""
	case incoming.Title == "" && shared:
		return "" // a rejected update, whose markings still count
	default:
		return fmt.Sprintf("another source, %q, with another title", stored.Source)
	}
}

func providerKeys(r *catalog.Record) []string {
	var keys []string
	for _, provider := range r.Providers {
		if provider.Name != "" {
			keys = append(keys, dictionaries.Key(provider.Name))
		}
	}
	return keys
}

// put stores a row under an id whose record has the given digest.
func put(tx *store.Tx, id string, r *row, stored store.Digest) error {
	switch stored {
	case r.content.Digest:
		r.outcome = unchanged
		return nil
	case store.Digest{}:
		r.outcome = created
	default:
		r.outcome = updated
	}
	return tx.Put(id, r.content, r.Original)
}

// restrict gives a stored record the stricter markings of its rejected update.
func restrict(tx *store.Tx, r *row, stored *catalog.Record, original string) error {
	if stored == nil {
		return nil
	}
	switch stricter := stored.Tightened(r.Record); {
	case r.Record.Classified():
		r.outcome = erased
		return tx.Erase(stored.ID)
	case stricter == nil:
		return nil
	default:
		content, err := store.Encode(stricter)
		if err != nil {
			return err
		}
		r.outcome = tightened
		return tx.Put(stored.ID, content, original)
	}
}

// hashID identifies a record that states no id. Stored ids depend on it: never change it.
func hashID(r *catalog.Record) string {
	var provider, link string
	if len(r.Providers) > 0 {
		provider = r.Providers[0].Name
	}
	if len(r.Links) > 0 {
		link = r.Links[0].URL
	}
	sum := sha256.New()
	for _, part := range []string{r.Source, r.Title, provider, link} {
		_, _ = fmt.Fprintf(sum, "%d:%s", len(part), part) // a hash cannot fail
	}
	return hex.EncodeToString(sum.Sum(nil)[:10])
}
