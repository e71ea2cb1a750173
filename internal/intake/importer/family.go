package importer

import (
	"slices"
	"strconv"
	"strings"

	"searchd/internal/intake/ledger"
	"searchd/internal/storage/store"
)

// family is the records that share a hash. Their ids are the hash, the hash
// with "-2", and so on. A row keeps the id of the stored record that it equals,
// wherever it has moved in its file. A changed row can only be matched once the
// unchanged ones have claimed theirs, so it waits.
type family struct {
	// members also has the records that have come to this hash from another.
	members []member
	// numbered counts the ids that have been made from the hash.
	numbered int
}

type member struct {
	id     string
	digest store.Digest
	// foreign is true for an id that no row of this source may take.
	foreign bool
}

func memberID(hash string, i int) string {
	if i == 0 {
		return hash
	}
	return hash + "-" + strconv.Itoa(i+1)
}

func (f *fileLoad) family(tx store.Tx, hash string, r *row) (*family, error) {
	if known := f.families[hash]; known != nil {
		return known, nil
	}
	found := &family{}
	for ; ; found.numbered++ {
		used, err := f.join(tx, found, memberID(hash, found.numbered), r)
		if err != nil {
			return nil, err
		}
		if !used {
			break
		}
	}
	if f.families[hash] = found; !f.sources[r.Record.Source].aliased {
		return found, nil
	}
	ids, err := tx.Aliases(r.Record.Source, hash)
	// A merge knows only the record, whose hash is another if its id comes from other columns.
	if ofRecord := ledger.HashID(r.Record); err == nil && len(ids) == 0 && ofRecord != hash {
		ids, err = tx.Aliases(r.Record.Source, ofRecord)
	}
	for i := 0; err == nil && i < len(ids); i++ {
		if !strings.HasPrefix(ids[i], hash) {
			_, err = f.join(tx, found, ids[i], r)
		}
	}
	return found, err
}

// join adds an id to the family of a row, if it is used.
func (f *fileLoad) join(tx store.Tx, to *family, id string, r *row) (used bool, err error) {
	m, source := member{id: id}, r.Record.Source
	if m.digest, used, err = tx.Digest(id); err != nil || !used {
		return false, err
	}
	if m.digest != r.content.Digest {
		source, err = tx.Source(id)
	}
	// Another source may have stated an id that looks like one of these.
	m.foreign = source != r.Record.Source || f.layered[id].Into != "" || f.followed[id]
	to.members = append(to.members, m)
	return true, err
}

func (f *fileLoad) free(m member) bool { return !m.foreign && !f.claimed[m.id] }

func (f *fileLoad) applyHashed(tx store.Tx, r *row, when turn) error {
	hash := r.hash()
	family, err := f.family(tx, hash, r)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(family.members, func(m member) bool { return !r.Rejected() && m.digest == r.content.Digest })
	switch {
	case i >= 0 && !f.free(family.members[i]):
		r.outcome = repeated
		return nil
	case i >= 0:
		r.outcome, r.id = unchanged, family.members[i].id
		f.claimed[r.id] = true
		return nil
	case slices.ContainsFunc(family.members, f.free):
		sure := false
		if when != onArrival {
			if i, sure, err = f.likeliest(tx, family, r); err != nil {
				return err
			}
		}
		if when == onArrival || (when == surelyRejected && !sure) {
			r.outcome = waiting
			return nil
		}
	case when == onArrival && f.sources[r.Record.Source].existed:
		r.outcome, r.unknown = waiting, true // it may be a record's row under another title
		return nil
	case r.Rejected():
		return nil
	default:
		i, family.members = len(family.members), append(family.members, member{id: memberID(hash, family.numbered)})
		family.numbered++
	}

	m := &family.members[i]
	if f.claimed[m.id] = true; r.Rejected() {
		return f.restrict(r, m.id)
	}
	before := m.digest
	m.digest = r.content.Digest
	return f.put(m.id, r, before)
}

// likeliest picks the unclaimed member that a changed row is a new version of:
// surely one with its abstract and date of publication, else an erased one, else the first.
func (f *fileLoad) likeliest(tx store.Tx, fam *family, r *row) (best int, sure bool, err error) {
	const mostCompared = 50
	best, compared := -1, 0
	for i, m := range fam.members {
		if !f.free(m) {
			continue
		}
		stored, _, err := tx.Get(m.id)
		switch {
		case err != nil:
			return 0, false, err
		case stored != nil && stored.Abstract == r.Record.Abstract && stored.Published == r.Record.Published:
			return i, true, nil
		case stored == nil || best < 0:
			best = i
		}
		if compared++; compared == mostCompared {
			break
		}
	}
	return best, false, nil
}
