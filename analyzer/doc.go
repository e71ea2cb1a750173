// Package analyzer turns text into tokens with exact offsets: folded
// characters, their bigrams, and the words that gse finds. It knows nothing of
// records, fields or any search engine.
package analyzer
