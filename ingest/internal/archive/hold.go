package archive

import (
	"errors"
	"io"

	"searchd/ingest/internal/draft"
	"searchd/internal/text/message"
)

const (
	// maxHeldBytes is the size of a file that is read from memory: zip, xlsx, docx or xls.
	maxHeldBytes = 512 << 20
	blockBytes   = 64 << 10
)

// Hold reads a file into memory, of which it takes no more than the file's size. It returns nil for one that is damaged or too large.
func Hold(f *draft.File, r io.Reader) (*io.SectionReader, error) {
	var held blocks
	for size := int64(0); max(size, f.Size) <= maxHeldBytes; {
		block, n := make([]byte, blockBytes), 0
		var err error
		for read := 0; n < len(block) && err == nil; n += read { // io.ReadFull would hide an archive's own unexpected end
			read, err = r.Read(block[n:])
		}
		if held, size = append(held, block[:n]), size+int64(n); errors.Is(err, io.EOF) {
			return io.NewSectionReader(held, 0, size), nil
		} else if err != nil {
			return nil, err
		}
	}
	f.Report(draft.Error, 0, message.New("archive-size", maxHeldBytes>>20))
	return nil, nil
}

// blocks are the parts of a file. All but the last have blockBytes.
type blocks [][]byte

func (b blocks) ReadAt(p []byte, offset int64) (n int, err error) {
	for n < len(p) {
		i, within := (offset+int64(n))/blockBytes, int((offset+int64(n))%blockBytes)
		if i >= int64(len(b)) || within >= len(b[i]) {
			return n, io.EOF
		}
		n += copy(p[n:], b[i][within:])
	}
	return n, nil
}
