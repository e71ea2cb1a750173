// Package upkeep is what a served catalog does by itself: it takes up changed dictionaries,
// mends and rebuilds the index, and saves the counts of searches. It knows nothing of HTTP.
package upkeep
