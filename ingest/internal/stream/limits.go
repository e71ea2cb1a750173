package stream

import (
	"errors"
	"slices"
)

// Limits on one record, far above real use.
const (
	MaxRecordBytes = 8 << 20
	MaxDepth       = 64
	// MaxParts bounds a record's elements, which take far more memory than their bytes.
	MaxParts = 200_000
)

// The errors for a record that is past a limit.
var (
	ErrTooLarge = errors.New("the record is too large")
	ErrTooDeep  = errors.New("the record is too deep")
	ErrTooMany  = errors.New("too many parts")
)

// Ends leaves out the middle of a huge text, which these patterns would take seconds over.
func Ends(text []byte) []byte {
	const kept = 192 << 10
	if len(text) <= 2*kept {
		return text
	}
	return slices.Concat(text[:kept], text[len(text)-kept:])
}
