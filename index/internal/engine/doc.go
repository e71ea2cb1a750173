// Package engine says what a search engine is asked, and what it answers. Package index exports these
// types. It knows no engine.
package engine
