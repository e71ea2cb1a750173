package segment

import (
	"cmp"
	"encoding/binary"
	"iter"
	"slices"
	"sort"
	"unsafe"
)

// as views bytes as an array of a type without pointers, in this machine's byte order.
func as[T any](data []byte) []T {
	count := len(data) / int(unsafe.Sizeof(*new(T)))
	if count == 0 {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(data))), count) //nolint:gosec // it stays within data
}

// bytesOf is the reverse of as.
func bytesOf[T any](array []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(array))), len(array)*int(unsafe.Sizeof(*new(T)))) //nolint:gosec // it stays within array
}

func textOf(data []byte) string {
	return unsafe.String(unsafe.SliceData(data), len(data)) //nolint:gosec // a segment never changes
}

// offsetIn returns where a part of some data starts.
func offsetIn(data []byte, part string) int64 {
	return int64(uintptr(unsafe.Pointer(unsafe.StringData(part))) - uintptr(unsafe.Pointer(unsafe.SliceData(data)))) //nolint:gosec // nothing is read
}

// numbers is an array of numbers under a limit, in as few bytes each as that takes: 0, 1, 2 or 4.
type numbers struct {
	narrow []uint8
	medium []uint16
	wide   []uint32
}

func widthUnder(limit int) int {
	switch {
	case limit <= 1:
		return 0
	case limit <= 1<<8:
		return 1
	case limit <= 1<<16:
		return 2
	default:
		return 4
	}
}

func numbersIn(data []byte, limit int) numbers {
	switch widthUnder(limit) {
	case 1:
		return numbers{narrow: data}
	case 2:
		return numbers{medium: as[uint16](data)}
	case 4:
		return numbers{wide: as[uint32](data)}
	default:
		return numbers{}
	}
}

func appendNumbers(data []byte, values []uint32, limit int) []byte {
	from, size := len(data), len(values)*widthUnder(limit)
	data = slices.Grow(data, size)[:from+size]
	n := numbersIn(data[from:], limit)
	for i := range n.narrow {
		n.narrow[i] = uint8(values[i])
	}
	for i := range n.medium {
		n.medium[i] = uint16(values[i])
	}
	copy(n.wide, values)
	return data
}

// gather sets each of to to the number at the same one of places, which may be the same array.
func (n *numbers) gather(to, places []uint32) {
	switch {
	case n.narrow != nil:
		gather(to, places, n.narrow)
	case n.medium != nil:
		gather(to, places, n.medium)
	case n.wide != nil:
		gather(to, places, n.wide)
	default:
		clear(to[:len(places)])
	}
}

func gather[T uint8 | uint16 | uint32](to, places []uint32, from []T) {
	to = to[:len(places)]
	for i, place := range places {
		to[i] = uint32(from[place])
	}
}

func (n *numbers) at(place uint32) uint32 {
	switch {
	case n.narrow != nil:
		return uint32(n.narrow[place])
	case n.medium != nil:
		return uint32(n.medium[place])
	case n.wide != nil:
		return n.wide[place]
	default:
		return 0
	}
}

// table is a list of texts, each of which ends where the next starts.
type table[T uint32 | uint64] struct {
	text   string
	starts []T
}

func (t *table[T]) at(i uint32) string { return t.text[t.starts[i]:t.starts[i+1]] }

// Sorted is a list of distinct texts in order. They lie in the segment, so a copy must be made of any that is to outlive it.
type Sorted struct {
	table[uint32]
	// heads has the first bytes of every headEvery-th text, so that a search touches few pages.
	heads []uint64
}

const headEvery = 16

func headOf(text string) uint64 {
	var head [8]byte
	copy(head[:], text)
	return binary.BigEndian.Uint64(head[:])
}

// Len counts the texts.
func (s *Sorted) Len() int { return max(0, len(s.starts)-1) }

// Search returns the place of the first text that is not before a given one, and whether it is that.
func (s *Sorted) Search(text string) (place uint32, found bool) {
	head := headOf(text)
	first, _ := slices.BinarySearch(s.heads, head)
	end := first
	if end < len(s.heads) && s.heads[end] == head {
		end += sort.Search(len(s.heads)-first, func(i int) bool { return s.heads[first+i] > head })
	}
	low, high := uint32(max(0, first-1)*headEvery), uint32(min(end*headEvery, s.Len()))
	for low < high {
		if middle := (low + high) / 2; s.at(middle) < text {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low, int(low) < s.Len() && s.at(low) == text
}

// Place is that of a text in one of several lists.
type Place struct{ List, At uint32 }

// Union yields each text of some lists once, in order, with its places by ascending list. Those last until the next.
func Union(lists []*Sorted) iter.Seq2[string, []Place] {
	type cursor struct {
		text string
		Place
	}
	compare := func(a, b cursor) int {
		if order := cmp.Compare(a.text, b.text); order != 0 {
			return order
		}
		return int(a.List) - int(b.List)
	}
	return func(yield func(string, []Place) bool) {
		var queue []cursor // sorted
		for i, list := range lists {
			if list.Len() > 0 {
				queue = append(queue, cursor{list.at(0), Place{uint32(i), 0}})
			}
		}
		slices.SortFunc(queue, compare)
		var places []Place
		for len(queue) > 0 {
			text := queue[0].text
			for places = places[:0]; len(queue) > 0 && (len(places) == 0 || queue[0].text == text); {
				c := queue[0]
				if places, c.At = append(places, c.Place), c.At+1; int(c.At) == lists[c.List].Len() {
					queue = queue[1:]
					continue
				}
				c.text = lists[c.List].at(c.At)
				before, _ := slices.BinarySearchFunc(queue[1:], c, compare)
				copy(queue, queue[1:1+before])
				queue[before] = c
			}
			if !yield(text, places) {
				return
			}
		}
	}
}
