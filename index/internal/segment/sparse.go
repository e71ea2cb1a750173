package segment

import "sync"

// Looking for documents in a sparse list takes no branch that depends on them, and no read waits for another.

// findInRuns gives the place in docs and in the list of each document that is in both.
func (p *Postings) findInRuns(docs, places, postings []uint32) (n int) {
	first, end := 0, 0
	for _, run := range p.runs {
		upper, at := upperOf(run), end
		if end += lengthOf(run); first == len(docs) {
			break
		}
		if docs[first] < upper {
			first = seek(docs, first, upper)
		}
		if first == len(docs) || docs[first] > upper|0xFFFF {
			continue
		}
		last := seek(docs, first, upper+1<<16)
		sought, lows, guesses := docs[first:last], p.lows[:end], postings[n:n+last-first]
		if low := uint16(sought[0]); lows[at] < low {
			at = seek(lows, at, low) - 1
		}
		if high := uint16(sought[len(sought)-1]); lows[at] < high {
			lows = lows[:min(seek(lows, at, high)+1, end)]
		} else {
			lows = lows[:at+1]
		}
		const stepsOfASearch = 12 // about
		if lows = lows[at:]; len(lows) < stepsOfASearch*len(sought) {
			guessByTable(guesses, sought, lows)
		} else {
			guessByHalving(guesses, sought, lows)
		}
		for i, doc := range sought {
			guess := guesses[i]
			places[n], postings[n] = uint32(first+i), uint32(at)+guess
			n += int((uint32(lows[guess]^uint16(doc)) - 1) >> 31) // if they are equal
		}
		first = last
	}
	return n
}

var placeTables = sync.Pool{New: func() any { return new([1 << 16]uint16) }}

// guessByTable gives each document its place among some lows, or any place if it has none.
func guessByTable(guesses, docs []uint32, lows []uint16) {
	table, last := placeTables.Get().(*[1 << 16]uint16), uint32(len(lows)-1)
	for place, low := range lows {
		table[low] = uint16(place)
	}
	for i, doc := range docs[:len(guesses)] {
		guesses[i] = min(uint32(table[uint16(doc)]), last) // it may be left from another list
	}
	placeTables.Put(table)
}

// guessByHalving does the same for a few documents, by binary searches that go in step.
func guessByHalving(guesses, docs []uint32, lows []uint16) {
	clear(guesses)
	for length := uint32(len(lows)); length > 1; length -= length / 2 {
		for i, doc := range docs[:len(guesses)] {
			isAbove := (doc&0xFFFF - uint32(lows[guesses[i]+length/2])) >> 31
			guesses[i] += length / 2 & (isAbove - 1)
		}
	}
}

// seek returns the first place of a value that is at least the wanted one, given a place
// before that. It leaps in doubling steps, so the cost is the logarithm of the distance.
func seek[T uint16 | uint32](sorted []T, last int, wanted T) int {
	step := 1
	for ; last+step < len(sorted) && sorted[last+step] < wanted; step *= 2 {
		last += step
	}
	for step /= 2; step > 0; step /= 2 {
		if last+step < len(sorted) && sorted[last+step] < wanted {
			last += step
		}
	}
	return last + 1
}
