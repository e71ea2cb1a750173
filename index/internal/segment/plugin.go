package segment

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"sync/atomic"

	"github.com/RoaringBitmap/roaring/v2"
	bleveapi "github.com/blevesearch/bleve_index_api"
	"github.com/blevesearch/mmap-go"
	api "github.com/blevesearch/scorch_segment_api/v2"
)

// Plugin lets Bleve save, open and merge segments. Bleve's own searches cannot read them.
type Plugin struct{}

// Type is the name that Bleve knows it by.
func (Plugin) Type() string { return "searchd" }

// Version is that of the format.
func (Plugin) Version() uint32 { return 1 }

// Parcel is the one document that a batch of Bleve's may have: the builder of a whole segment.
// The batch replaces older documents by deleting their ids.
type Parcel struct {
	bleveapi.Document
	Builder *Builder
}

// ParcelID is that of every Parcel. No record has it, since it is not UTF-8.
const ParcelID = "\xff"

// ID is ParcelID.
func (Parcel) ID() string { return ParcelID }

// AddIDField does nothing, since a parcel has no fields.
func (Parcel) AddIDField() {}

// VisitFields does nothing.
func (Parcel) VisitFields(bleveapi.FieldVisitor) {}

// Indexed is for Bleve's statistics.
func (Parcel) Indexed() bool { return true }

// Size is for Bleve's statistics.
func (Parcel) Size() int { return 0 }

// NumPlainTextBytes is for Bleve's statistics.
func (Parcel) NumPlainTextBytes() uint64 { return 0 }

// New finishes the segment of a Parcel.
func (Plugin) New(documents []bleveapi.Document) (api.Segment, uint64, error) {
	parcel, ok := documents[0].(Parcel)
	if !ok || len(documents) > 1 {
		return nil, 0, errors.New("a batch must have one parcel")
	}
	built, err := parcel.Builder.finish()
	if err != nil {
		return nil, 0, err
	}
	return &inMemory{held{built}}, uint64(len(built.data)), nil
}

// NewUsing is New.
func (p Plugin) NewUsing(documents []bleveapi.Document, _ map[string]any) (api.Segment, uint64, error) {
	return p.New(documents)
}

// Open maps a file. It does not read it through, so the caller verifies its checksum.
func (Plugin) Open(path string) (_ api.Segment, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	mapped, err := mmap.Map(file, mmap.RDONLY, 0)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	opened := &onDisk{path: path, mapped: mapped}
	if err := guarded(func() (err error) { opened.Segment, err = parse(mapped); return err }); err != nil {
		return nil, errors.Join(err, mapped.Unmap(), file.Close())
	}
	opened.file = file
	opened.users.Store(1)
	return opened, nil
}

// OpenUsing is Open.
func (p Plugin) OpenUsing(path string, _ map[string]any) (api.Segment, error) { return p.Open(path) }

// Merge writes the documents of some segments to one file, but for those to drop. It returns their new numbers.
func (Plugin) Merge(segments []api.Segment, drops []*roaring.Bitmap, path string, stop chan struct{}, reporter api.StatsReporter) (_ [][]uint64, size uint64, err error) {
	inputs := make([]*Segment, len(segments))
	for i, s := range segments {
		inputs[i] = Of(s)
	}
	m := newMerger(inputs, drops, stop)
	err = save(path, func(file io.Writer) error {
		return guarded(func() (err error) { size, err = m.writeTo(file); return err })
	})
	if err == nil && reporter != nil {
		reporter.ReportBytesWritten(size)
	}
	return m.renumbered, size, err
}

// MergeUsing is Merge.
func (p Plugin) MergeUsing(segments []api.Segment, drops []*roaring.Bitmap, path string, stop chan struct{}, reporter api.StatsReporter, _ map[string]any) ([][]uint64, uint64, error) {
	return p.Merge(segments, drops, path, stop, reporter)
}

// guarded is for Bleve's goroutines, in which a file that was damaged under its mapping must not end the process.
func guarded(work func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v", ErrDamaged, cause)
		}
	}()
	return work()
}

// save leaves a whole and durable file, or none.
func save(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	if err = write(file); err == nil {
		err = file.Sync()
	}
	if failure := file.Close(); err == nil {
		err = failure
	}
	if err != nil {
		_ = os.Remove(path) // Bleve removes what it does not list, too
	}
	return err
}

// Of returns the segment that Bleve holds.
func Of(s api.Segment) *Segment { return s.(interface{ segment() *Segment }).segment() }

// held is a segment as Bleve asks for one.
type held struct{ *Segment }

var errOnlyHeld = errors.New("this kind of segment is not for Bleve to search")

func (h *held) segment() *Segment { return h.Segment }
func (h *held) Count() uint64     { return uint64(h.Len()) }

func (h *held) DocNumbers(ids []string) (*roaring.Bitmap, error) {
	var docs []uint32
	err := guarded(func() error {
		for _, id := range ids {
			docs = h.appendDocs(docs, id)
		}
		return nil
	})
	return roaring.BitmapOf(docs...), err
}

func (h *held) DocID(doc uint64) ([]byte, error)                          { return []byte(h.ID(uint32(doc))), nil }
func (*held) Dictionary(string) (api.TermDictionary, error)               { return nil, errOnlyHeld }
func (*held) VisitStoredFields(uint64, api.StoredFieldValueVisitor) error { return errOnlyHeld }
func (*held) Fields() []string                                            { return nil }
func (*held) BytesRead() uint64                                           { return 0 }
func (*held) ResetBytesRead(uint64)                                       {}
func (*held) BytesWritten() uint64                                        { return 0 }

type inMemory struct{ held }

func (s *inMemory) Size() int   { return len(s.data) }
func (*inMemory) AddRef()       {}
func (*inMemory) DecRef() error { return nil }
func (*inMemory) Close() error  { return nil }

func (s *inMemory) Persist(path string) error {
	return save(path, func(file io.Writer) error { _, err := file.Write(s.data); return err })
}

type onDisk struct {
	held
	path   string
	mapped mmap.MMap
	users  atomic.Int64
}

func (s *onDisk) Path() string { return s.path }
func (*onDisk) Size() int      { return 0 } // of the heap
func (s *onDisk) AddRef()      { s.users.Add(1) }
func (s *onDisk) Close() error { return s.DecRef() }

func (s *onDisk) DecRef() error {
	if s.users.Add(-1) != 0 {
		return nil
	}
	return errors.Join(s.mapped.Unmap(), s.file.Close())
}
