// Package topic works out the classes of GB/T 21063.4 that a record is about, from its own words.
//
// What it knows is the word lists in dictionaries/subjects. It knows nothing of records,
// audiences or stated classes: the caller gives it only the text that may count.
package topic
