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

func (r Request) cursor(p *index.Position) string {
	if p == nil {
		return ""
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
