// Package stream gives a parser the text of a file: decoded, a window at a time, and within the
// limits on size. It knows no format.
package stream
