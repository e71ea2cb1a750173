package ingest

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"searchd/internal/formats/filenames"
	"searchd/internal/text/message"
)

// Limits on archives, far above real use.
const (
	maxArchiveDepth = 4
	// An input may unpack to freeExpansion, and beyond that to maxExpansion times its size.
	freeExpansion = 64 << 20
	maxExpansion  = 200
	// maxArchiveBytes is the size of a zip or xlsx file, which is read from memory.
	maxArchiveBytes = 512 << 20
)

var errExpansion = errors.New("it unpacks to too much")

// budget holds what is unpacked from one input, at all depths, to the limit.
type budget struct{ given, unpacked int64 }

func (b *budget) allows(bytes int64) bool {
	return bytes >= 0 && bytes <= freeExpansion+maxExpansion*b.given-b.unpacked
}

// counter adds what is read to a sum, and fails once the budget is spent.
type counter struct {
	io.Reader
	sum    *int64
	budget *budget
}

func (c counter) Read(p []byte) (int, error) {
	if !c.budget.allows(0) {
		return 0, errExpansion
	}
	n, err := c.Reader.Read(p)
	*c.sum += int64(n)
	return n, err
}

// unreadable has the formats that are told by their first bytes and not read, with the rule that says so.
var unreadable = []struct{ start, rule string }{
	{"\xd0\xcf\x11\xe0", "file-legacy"},
	{"Rar!\x1a", "file-archive"}, {"7z\xbc\xaf", "file-archive"}, {"\xfd7zXZ", "file-archive"}, {"BZh9", "file-archive"}, {"\x28\xb5\x2f\xfd", "file-archive"},
	{"%PDF-", "file-format"}, {"\x89PNG", "file-format"}, {"\xff\xd8\xff", "file-format"}, {"{\\rtf", "file-format"},
}

// open reads a file of any format, which is inside depth archives.
func (f *file) open(r io.Reader, depth int) {
	const tarMarkAt = 257
	in := bufio.NewReaderSize(r, sampleBytes)
	head, _ := in.Peek(512) // a read error comes again with the next read
	starts := func(start string) bool { return bytes.HasPrefix(head, []byte(start)) }
	var unpack func(io.Reader, int) error
	switch {
	case starts("\x1f\x8b"):
		unpack = f.readGzip
	case starts("PK\x03\x04"), starts("PK\x05\x06"):
		unpack = f.readZip
	case len(head) > tarMarkAt && (bytes.HasPrefix(head[tarMarkAt:], []byte("ustar\x00")) || bytes.HasPrefix(head[tarMarkAt:], []byte("ustar  \x00"))):
		unpack = f.readTar
	default:
		for _, format := range unreadable {
			if starts(format.start) {
				f.report(Error, 0, message.New(format.rule))
				return
			}
		}
		f.readText(decode(in))
		return
	}
	if depth == maxArchiveDepth {
		f.report(Error, 0, message.New("archive-deep", maxArchiveDepth))
	} else if err := unpack(in, depth+1); err != nil {
		f.reportDamage(err)
	}
}

func (f *file) reportDamage(err error) {
	if errors.Is(err, errExpansion) {
		f.report(Error, 0, message.New("archive-large", maxExpansion))
	} else {
		f.report(Error, 0, message.New("file-damaged", err))
	}
}

func (f *file) unpacked(r io.Reader) io.Reader { return counter{r, &f.budget.unpacked, &f.budget} }

func (f *file) readGzip(r io.Reader, depth int) error {
	inner, err := gzip.NewReader(r)
	if err == nil {
		f.open(f.unpacked(inner), depth)
	}
	return err
}

func (f *file) readTar(r io.Reader, depth int) error {
	archive, members := tar.NewReader(r), 0
	for f.stopped == nil {
		header, err := archive.Next()
		switch {
		case errors.Is(err, io.EOF):
			f.checkMembers(members)
			_, err = io.Copy(io.Discard, r) // a checksum may follow
			return err
		case err != nil && !errors.Is(err, tar.ErrInsecurePath): // names are only shown
			return err
		case header.Typeflag == tar.TypeReg:
			if member := f.member(header.Name); member != nil {
				member.open(f.unpacked(archive), depth)
				members++
			}
		}
	}
	return nil
}

func (f *file) readZip(r io.Reader, depth int) error {
	data, err := io.ReadAll(io.LimitReader(r, maxArchiveBytes+1))
	if len(data) > maxArchiveBytes {
		f.report(Error, 0, message.New("archive-size", maxArchiveBytes>>20))
		return nil
	}
	archive, malformed := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if archive == nil || err != nil {
		return cmp.Or(err, malformed)
	}
	var size uint64 // the reader holds each member to what it declares
	for _, member := range archive.File {
		size += min(member.UncompressedSize64, 1<<40)
	}
	if !f.budget.allows(int64(size)) {
		return errExpansion
	}
	has := func(name string) bool {
		return slices.ContainsFunc(archive.File, func(member *zip.File) bool {
			return strings.EqualFold(strings.ReplaceAll(member.Name, `\`, "/"), name)
		})
	}
	switch {
	case has("xl/workbook.xml"):
		f.budget.unpacked += int64(size)
		return f.readWorkbook(data)
	case has("xl/workbook.bin"), has("META-INF/manifest.xml"):
		f.report(Error, 0, message.New("file-legacy"))
	case has("[Content_Types].xml"), has("OFD.xml"):
		f.report(Error, 0, message.New("file-format"))
	default:
		f.readMembers(archive.File, depth)
	}
	return nil
}

func (f *file) readMembers(entries []*zip.File, depth int) {
	const encrypted = 1
	members := 0
	entries = slices.SortedStableFunc(slices.Values(entries), func(a, b *zip.File) int { return strings.Compare(a.Name, b.Name) })
	for _, entry := range entries {
		member := f.member(entry.Name)
		if member == nil || f.stopped != nil {
			continue
		}
		members++
		if entry.Flags&encrypted != 0 {
			member.report(Error, 0, message.New("archive-locked"))
			continue
		}
		content, err := entry.Open()
		if err != nil {
			member.reportDamage(err)
			continue
		}
		member.open(f.unpacked(content), depth)
		_ = content.Close() // it was only read
	}
	f.checkMembers(members)
}

func (f *file) checkMembers(count int) {
	if count == 0 {
		f.report(Error, 0, message.New("archive-empty"))
	}
}

// member returns the file for a member of an archive, or nil if it is to be passed over.
func (f *file) member(name string) *file {
	name = strings.ReplaceAll(filenames.AsUTF8(name), `\`, "/")
	if strings.HasSuffix(name, "/") || slices.ContainsFunc(strings.Split(path.Clean("/"+name), "/"), filenames.IsLitter) {
		return nil
	}
	member := f.newFile(f.name + "/" + strings.TrimPrefix(name, "./"))
	if filenames.IsDocument(name) {
		member.report(Warning, 0, message.New("file-passed-over"))
		return nil
	}
	return member
}
