package importer

import (
	"slices"
	"strconv"

	"searchd/internal/storage/store"
)

// family is the records that share a hash. Their ids are the hash, the hash
// with "-2", and so on. A row keeps the id of the stored record that it equals,
// wherever it has moved in its file. A changed row can only be matched once the
// unchanged ones have claimed theirs, so it waits.
type family struct {
	members []member
}

type member struct {
	digest  store.Digest
	claimed bool // by a row of this file, or by another source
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
	for {
		id, source := memberID(hash, len(found.members)), r.Record.Source
		digest, used, err := tx.Digest(id)
		if err == nil && used && digest != r.content.Digest {
			source, err = tx.Source(id)
		}
		if err != nil || !used {
			f.families[hash] = found
			return found, err
		}
		// Another source may have stated an id that looks like one of these.
		found.members = append(found.members, member{digest: digest, claimed: source != r.Record.Source})
	}
}

func (f *fileLoad) applyHashed(tx store.Tx, r *row, when turn) error {
	hash := hashID(&r.Entry)
	family, err := f.family(tx, hash, r)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(family.members, func(m member) bool { return !r.Rejected() && m.digest == r.content.Digest })
	switch {
	case i >= 0 && family.members[i].claimed:
		r.outcome = repeated
		return nil
	case i >= 0:
		family.members[i].claimed, r.outcome, r.id = true, unchanged, memberID(hash, i)
		return nil
	case slices.ContainsFunc(family.members, func(m member) bool { return !m.claimed }):
		sure := false
		if when != onArrival {
			if i, sure, err = family.likeliest(tx, hash, r); err != nil {
				return err
			}
		}
		if when == onArrival || (when == surelyRejected && !sure) {
			r.outcome = waiting
			return nil
		}
	case r.Rejected():
		return nil
	default:
		i, family.members = len(family.members), append(family.members, member{})
	}

	m := &family.members[i]
	m.claimed = true
	if r.Rejected() {
		stored, original, err := tx.Get(memberID(hash, i))
		if err != nil {
			return err
		}
		return restrict(tx, r, memberID(hash, i), stored, original)
	}
	before := m.digest
	m.digest = r.content.Digest
	return put(tx, memberID(hash, i), r, before)
}

// likeliest picks the unclaimed member that a changed row is a new version of:
// surely one with its abstract and date of publication, else an erased one, else the first.
func (fam *family) likeliest(tx store.Tx, hash string, r *row) (best int, sure bool, err error) {
	const mostCompared = 50
	best, compared := -1, 0
	for i, m := range fam.members {
		if m.claimed {
			continue
		}
		stored, _, err := tx.Get(memberID(hash, i))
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
