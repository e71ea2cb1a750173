package bleve

import (
	"iter"
	"math"
	"slices"
)

// leaders keeps the best few of many entries: those of greatest merit, and among
// equals those of least rank. Most entries lose in one comparison.
type leaders struct {
	size int
	keys []uint64 // the lesser, the better
	// A key must be under the bar, and not under the floor.
	bar, floor uint64
}

func newLeaders(size int) *leaders {
	return &leaders{size: size, bar: math.MaxUint64}
}

func keyOf(merit, rank uint32) uint64 { return uint64(^merit)<<32 | uint64(rank) }

// startAt leaves out the entries that are better than one.
func (l *leaders) startAt(merit, rank uint32) { l.floor = keyOf(merit, rank) }

func (l *leaders) offer(merit, rank uint32) {
	if key := keyOf(merit, rank); key < l.bar && key >= l.floor {
		l.add(key)
	}
}

func (l *leaders) add(key uint64) {
	if l.keys = append(l.keys, key); len(l.keys) > 2*l.size {
		l.trim()
		l.bar = l.keys[l.size-1]
	}
}

func (l *leaders) trim() {
	slices.Sort(l.keys)
	l.keys = l.keys[:min(l.size, len(l.keys))]
}

// all yields the merit and rank of each leader, best first.
func (l *leaders) all() iter.Seq2[uint32, uint32] {
	l.trim()
	return func(yield func(merit, rank uint32) bool) {
		for _, key := range l.keys {
			if !yield(^uint32(key>>32), uint32(key)) {
				return
			}
		}
	}
}
