package query

import (
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"hash/crc32"

	"searchd/index"
)

// A cursor is a mark of the search that it is for, and the position of a hit. It holds
// nothing but what its audience has seen, and the server keeps nothing for it.
const cursorHead = 12 // bytes before the id

// mark sums up what decides a settled request's hits and their order.
func (r Request) mark() uint32 {
	r.Page, r.Size, r.Skip, r.Cursor, r.Explain, r.Facets, r.FacetSize = 0, 0, 0, "", false, nil, 0
	return crc32.ChecksumIEEE(fmt.Appendf(nil, "%v", r))
}

// page returns a search for the hits that a settled request lists.
func (r Request) page() (search index.Request, err error) {
	search = index.Request{
		Facets: map[string]int{}, Offset: r.Skip + (r.Page-1)*r.Size, Limit: r.Size, Explain: r.Explain, Derived: true, Collapse: r.Collapse != "",
	}
	if r.Cursor == "" {
		return search, nil
	}
	search.Offset = 0
	if search.After, err = r.position(); err == nil && search.Collapse {
		search.Offset, search.After = int(search.After.Score), nil
	}
	return search, err
}

// cursor is for the page after a position. Which series came before one cannot be told from it, so with those it counts the listed hits.
func (r Request) cursor(p *index.Position, listed int) string {
	if p == nil {
		return ""
	}
	if r.Collapse != "" {
		p = &index.Position{Score: uint32(listed), ID: p.ID}
	}
	head, _ := binary.Append(nil, binary.BigEndian, [...]uint32{r.mark(), p.Score, p.Date}) // it has a fixed size
	return base64.RawURLEncoding.EncodeToString(append(head, p.ID...))
}

func (r Request) position() (*index.Position, error) {
	data, err := base64.RawURLEncoding.DecodeString(r.Cursor)
	if err != nil || len(data) <= cursorHead || binary.BigEndian.Uint32(data) != r.mark() {
		return nil, &RequestError{"cursor", "is not a next_cursor of this search; keep the other parameters as they were"}
	}
	return &index.Position{Score: binary.BigEndian.Uint32(data[4:]), Date: binary.BigEndian.Uint32(data[8:]), ID: string(data[cursorHead:])}, nil
}
