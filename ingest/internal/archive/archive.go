package archive

import (
	"archive/tar"
	"archive/zip"
	"compress/gzip"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"searchd/ingest/internal/draft"
	"searchd/ingest/internal/stream"
	"searchd/internal/formats/filenames"
	"searchd/internal/text/message"
)

// ReadGzip opens what a gzip file holds, under the same name.
func ReadGzip(f *draft.File, r io.Reader, open Opener) error {
	inner, err := gzip.NewReader(r)
	if err == nil {
		open(f, f.Unpacked(inner))
	}
	return err
}

// ReadTar opens the files of a tar archive as they come.
func ReadTar(f *draft.File, r io.Reader, open Opener) error {
	archive, members := tar.NewReader(r), 0
	for f.Stopped == nil {
		header, err := archive.Next()
		switch {
		case errors.Is(err, io.EOF):
			checkMembers(f, members)
			_, err = io.Copy(io.Discard, r) // a checksum may follow
			return err
		case err != nil && !errors.Is(err, tar.ErrInsecurePath): // names are only shown
			return err
		case header.Typeflag == tar.TypeReg:
			if member := memberFile(f, header.Name); member != nil {
				open(member, f.Unpacked(archive))
				members++
			}
		}
	}
	return nil
}

// ReadMembers opens the files of a zip archive in order of name.
func ReadMembers(f *draft.File, entries []*zip.File, open Opener) {
	const encrypted = 1
	members := 0
	entries = slices.SortedStableFunc(slices.Values(entries), func(a, b *zip.File) int { return strings.Compare(a.Name, b.Name) })
	for _, entry := range entries {
		member := memberFile(f, entry.Name)
		if member == nil || f.Stopped != nil {
			continue
		}
		members++
		if entry.Flags&encrypted != 0 {
			member.Report(draft.Error, 0, message.New("archive-locked"))
			continue
		}
		content, err := entry.Open()
		if err != nil {
			member.ReportDamage(err)
			continue
		}
		member.Size = int64(min(entry.UncompressedSize64, 1<<40))
		open(member, f.Unpacked(content))
		_ = content.Close() // it was only read
	}
	checkMembers(f, members)
}

func checkMembers(f *draft.File, count int) {
	if count == 0 {
		f.Report(draft.Error, 0, message.New("archive-empty"))
	}
}

// memberFile returns the file for a member of an archive, or nil if it is to be passed over.
func memberFile(f *draft.File, name string) *draft.File {
	name = strings.ReplaceAll(filenames.AsUTF8(name), `\`, "/")
	if strings.HasSuffix(name, "/") || slices.ContainsFunc(strings.Split(path.Clean("/"+name), "/"), filenames.IsLitter) {
		return nil
	}
	member := f.NewFile(f.Name + "/" + strings.TrimPrefix(name, "./"))
	if member.Found = true; filenames.IsDocument(name) {
		member.Report(draft.Warning, 0, message.New("file-passed-over"))
		return nil
	}
	return member
}

// Opener reads a member, of any format.
type Opener func(f *draft.File, r io.Reader)

// Zip is an archive, or a document that is saved as one.
type Zip struct {
	*zip.Reader
	// Size is what it unpacks to.
	Size int64
}

// OpenZip returns nil for an archive that is damaged or too large.
func OpenZip(f *draft.File, r io.Reader) (*Zip, error) {
	whole, err := Hold(f, r)
	if whole == nil {
		return nil, err
	}
	archive, err := zip.NewReader(whole, whole.Size())
	if archive == nil {
		return nil, err
	}
	var size uint64 // the reader holds each member to what it declares
	for _, member := range archive.File {
		size += min(member.UncompressedSize64, 1<<40)
	}
	if !f.Budget.Allows(int64(size)) {
		return nil, stream.ErrExpansion
	}
	return &Zip{Reader: archive, Size: int64(size)}, nil
}

// Has reports whether there is a member of a name.
func (z *Zip) Has(name string) bool {
	return slices.ContainsFunc(z.File, func(member *zip.File) bool {
		return strings.EqualFold(strings.ReplaceAll(member.Name, `\`, "/"), name)
	})
}
