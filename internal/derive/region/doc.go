// Package region knows China's administrative divisions by code and by name. It works out
// the region of a record and of a source, and finds the places in a query.
//
// Its answers depend only on its arguments and the dictionaries, and its functions are safe
// for concurrent use. It knows nothing of records, audiences or the index.
package region
