// Package intent cuts the words of a query into what a person means by them: places, times, everyday
// words with what catalogs say for them, and words that only ask.
//
// It knows the dictionaries, and nothing of any record. So no reading can reveal one.
package intent
