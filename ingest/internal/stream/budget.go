package stream

import (
	"errors"
	"io"
)

// An input may unpack to freeExpansion, and beyond that to maxExpansion times its size.
const (
	freeExpansion = 64 << 20
	MaxExpansion  = 200
)

// ErrExpansion says that the budget is spent.
var ErrExpansion = errors.New("it unpacks to too much")

// Budget holds what is unpacked from one input, at all depths, to the limit.
type Budget struct{ given, Unpacked int64 }

// Allows reports whether so many more bytes may be unpacked.
func (b *Budget) Allows(bytes int64) bool {
	return bytes >= 0 && bytes <= freeExpansion+MaxExpansion*b.given-b.Unpacked
}

// counter adds what is read to a sum, and fails once the budget is spent.
type counter struct {
	io.Reader
	sum    *int64
	budget *Budget
}

func (c counter) Read(p []byte) (int, error) {
	if !c.budget.Allows(0) {
		return 0, ErrExpansion
	}
	n, err := c.Reader.Read(p)
	*c.sum += int64(n)
	return n, err
}

// CountGiven returns a reader of the input itself, whose size sets the budget.
func (b *Budget) CountGiven(r io.Reader) io.Reader { return counter{r, &b.given, b} }

// CountUnpacked returns a reader that spends the budget.
func (b *Budget) CountUnpacked(r io.Reader) io.Reader { return counter{r, &b.Unpacked, b} }
