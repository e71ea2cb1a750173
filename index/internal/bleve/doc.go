// Package bleve is the embedded engine. Bleve lists, saves and merges the files of package segment, and
// searches read those directly. Start at search.go.
package bleve
