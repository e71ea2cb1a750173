package bleve

import (
	"sync"

	"searchd/index/internal/bm25"
	"searchd/index/internal/document"
	"searchd/index/internal/segment"
)

// scratch is the memory that a search works in. It goes from one search to the next, so that they leave little garbage.
type scratch struct {
	numbers      stack[uint32]
	words, read  stack[uint64] // read has postings until the search ends
	lists        stack[segment.Postings]
	occurrences  stack[document.Occurrence]
	tallies      [chunkSize]bm25.Tally
	sums         [chunkSize]bm25.Sum
	lengths      [chunkSize][2]uint8
	reach        [chunkSize]float32
	counter      counter
	text, joined []byte
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// release hands it on. It is not for a search that has panicked, which may have left counts behind.
func (s *scratch) release() {
	clear(s.lists.array[:min(s.lists.used, len(s.lists.array))]) // they point into segments
	s.numbers.used, s.words.used, s.read.used, s.lists.used, s.occurrences.used = 0, 0, 0, 0, 0
	scratches.Put(s)
}

// stack lends parts of one array. They are given back by setting used to what it was.
type stack[T any] struct {
	array []T
	used  int
}

// take returns a part with whatever was last in it.
func (s *stack[T]) take(length int) []T {
	if s.used += length; s.used > len(s.array) {
		s.array = make([]T, s.used+s.used/4) // earlier parts stay in the old one
	}
	return s.array[s.used-length : s.used : s.used]
}

func (s *stack[T]) zeros(length int) []T {
	part := s.take(length)
	clear(part)
	return part
}

func (s *stack[T]) clone(values []T) []T { return append(s.take(len(values))[:0], values...) }

// rewind gives back all that was taken since used had a value.
func (s *stack[T]) rewind(used int) { s.used = used }

// trim gives back the rest of the last part taken, of which a start is kept.
func (s *stack[T]) trim(kept []T) []T {
	s.used -= cap(kept) - len(kept)
	return kept[:len(kept):len(kept)]
}
