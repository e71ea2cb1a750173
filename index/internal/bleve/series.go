package bleve

import (
	"slices"

	"searchd/internal/metadata/facet"
)

// seriesOf returns the ordinal of a document's series. Every record has one.
func (s *search) seriesOf(part *segmentSearch, doc uint32) uint32 {
	series := s.facets[facet.Series]
	column := series.columns[part.number]
	return series.ordinals[part.number][column.members[column.starts[column.setOf[doc]]]]
}

// countSeries fills seriesSizes, and returns how many series have a hit.
func (s *search) countSeries() (count int) {
	sizes := *s.seriesSizes
	for _, part := range s.segments {
		for _, doc := range part.hits {
			series := s.seriesOf(part, doc)
			if sizes[series]++; sizes[series] == 1 {
				count++
			}
		}
	}
	return count
}

// offerOneOfEachSeries offers only the best of each series' hits in a segment.
func (s *search) offerOneOfEachSeries(best *leaders, part *segmentSearch, scores tallies, ties order) {
	column := s.facets[facet.Series].columns[part.number]
	array := zeros(column.sets())
	defer counters.Put(array)
	leading := *array // for each set, one more than the place of its best hit
	key := func(hit uint32) uint64 { return keyOf(scores.bits(int(hit)), ties.rank[part.hits[hit]]) }
	for hit, doc := range part.hits {
		if known := &leading[column.setOf[doc]]; *known == 0 || key(uint32(hit)) < key(*known-1) {
			*known = uint32(hit) + 1
		}
	}
	for hit, doc := range part.hits {
		if leading[column.setOf[doc]] == uint32(hit)+1 {
			best.offer(scores.bits(hit), ties.rank[doc])
		}
	}
}

// firstOfEachSeries drops the sorted candidates whose series came before, from another segment.
func (s *search) firstOfEachSeries(candidates []candidate) []candidate {
	met := map[uint32]bool{}
	return slices.DeleteFunc(candidates, func(c candidate) bool {
		series := s.seriesOf(c.part, c.doc)
		repeated := met[series]
		met[series] = true
		return repeated
	})
}
