// Package origin reads another catalog a page at a time, in any protocol that is harvested,
// and finds out which one an address speaks. Records are read by package ingest. It knows no store.
package origin
