// Package analyzer turns text into tokens with exact offsets: folded
// characters, their bigrams, and the words of gse's dictionary. It knows nothing of
// records, fields or any search engine.
package analyzer
