package catalog

import (
	"strconv"
	"strings"
)

// Box is an area in degrees of WGS 84. One whose West is greater than its East crosses the 180th meridian.
type Box struct{ West, South, East, North float64 }

// ParseBox reads "west,south,east,north", and reports whether that is an area on the earth.
func ParseBox(text string) (b Box, ok bool) {
	parts := strings.Split(text, ",")
	if len(parts) != 4 {
		return Box{}, false
	}
	for i, side := range []*float64{&b.West, &b.South, &b.East, &b.North} {
		var err error
		if *side, err = strconv.ParseFloat(strings.TrimSpace(parts[i]), 64); err != nil {
			return Box{}, false
		}
	}
	return b, min(b.West, b.East) >= -180 && max(b.West, b.East) <= 180 && -90 <= b.South && b.South <= b.North && b.North <= 90
}

// Meets reports whether two boxes have a point in common.
func (b Box) Meets(other Box) bool {
	spans := func(b Box, longitude float64) bool {
		if b.West > b.East {
			return longitude >= b.West || longitude <= b.East
		}
		return b.West <= longitude && longitude <= b.East
	}
	return b.South <= other.North && other.South <= b.North && (spans(b, other.West) || spans(other, b.West))
}
