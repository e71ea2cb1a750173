// Package bleve is the embedded engine. Bleve writes and merges the segments, and searches read
// them directly. Start at search.go.
package bleve
