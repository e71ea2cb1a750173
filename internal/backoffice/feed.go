package backoffice

import (
	"context"
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"time"

	"searchd/catalog"
	"searchd/internal/derive"
	"searchd/internal/storage/store"
	"searchd/query"
)

// ErrStartAgain is for a cursor from before a restore, or from another catalog or view.
var ErrStartAgain = errors.New("the cursor is from before a restore, or from another catalog or view; empty the mirror, and start again without one")

// Change is the latest state of one id, as an audience sees it.
type Change struct {
	ID      string          `json:"id"`
	At      time.Time       `json:"at"`
	Deleted bool            `json:"deleted"`
	Record  *catalog.Record `json:"record,omitzero"`
	// Cursor leads to the changes after this one.
	Cursor string `json:"-"`
}

// Changes is a page of the feed.
type Changes struct {
	Changes []Change `json:"changes"`
	// Next leads to the changes after these, also when there are none yet.
	Next string `json:"next"`
	More bool   `json:"more"`
	// Catalog is the name by which a harvester knows the records that have been here.
	Catalog string `json:"catalog"`
}

// Changes returns the changes in a range after a cursor, which is "" for the start.
func (c *Catalog) Changes(ctx context.Context, cursor string, r store.FeedRange) (_ *Changes, err error) {
	seal := c.sealFor(r.Audience)
	if cursor != "" {
		if r.After, err = seal.open(cursor); err != nil {
			return nil, err
		}
	}
	size := r.Limit
	r.Limit++
	events, err := c.Store.Feed(ctx, r)
	page := &Changes{Next: seal.cursor(r.After), More: len(events) > size, Catalog: c.Store.Name()}
	for _, e := range events[:min(len(events), size)] {
		page.Next = seal.cursor(e.Seq)
		page.Changes = append(page.Changes, c.change(e, page.Next))
	}
	return page, err
}

// Change returns the latest change to an id, or query.ErrNotFound if the audience's feed has none.
func (c *Catalog) Change(ctx context.Context, id string, audience catalog.Audience) (Change, error) {
	switch e, err := c.Store.Event(ctx, id, audience); {
	case err != nil:
		return Change{}, err
	case e == nil:
		return Change{}, query.ErrNotFound
	default:
		return c.change(*e, ""), nil
	}
}

func (c *Catalog) change(e store.Event, cursor string) Change {
	if e.Record != nil {
		e.Record = derive.Of(e.Record, c.Local())
	}
	return Change{ID: e.ID, At: e.At, Deleted: e.Record == nil, Record: e.Record, Cursor: cursor}
}

// seal turns sequence numbers into cursors. They are encrypted, since the gaps between
// them would count the hidden changes. The key comes from the epoch, which no answer holds.
type seal struct {
	tag   string
	block cipher.Block
}

func (c *Catalog) sealFor(audience catalog.Audience) seal {
	sum := sha256.Sum256(append([]byte(c.Store.Epoch()), byte(audience)))
	block, _ := aes.NewCipher(sum[:16]) // the key has a valid size
	return seal{tag: string(sum[16:20]), block: block}
}

func (s seal) cursor(seq int64) string {
	var data [aes.BlockSize]byte
	binary.BigEndian.PutUint64(data[8:], uint64(seq))
	s.block.Encrypt(data[:], data[:])
	return hex.EncodeToString(append([]byte(s.tag), data[:]...))
}

func (s seal) open(cursor string) (int64, error) {
	malformed := &query.RequestError{Parameter: "since", Problem: "is not a cursor that this feed gave"}
	data, err := hex.DecodeString(cursor)
	if err != nil || len(data) != len(s.tag)+aes.BlockSize {
		return 0, malformed
	}
	if string(data[:len(s.tag)]) != s.tag {
		return 0, ErrStartAgain
	}
	data = data[len(s.tag):]
	if s.block.Decrypt(data, data); binary.BigEndian.Uint64(data) != 0 {
		return 0, malformed
	}
	return int64(binary.BigEndian.Uint64(data[8:])), nil
}
