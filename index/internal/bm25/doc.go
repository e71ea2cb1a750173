// Package bm25 turns a ranking and an index's statistics into scores, alike for every engine.
// It does not know which weights rank well.
package bm25
