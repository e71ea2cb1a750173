// Package derive works out what no provider stated about a record: its classes, region, period, series and
// its providers' full names. The packages below it each know one of these.
//
// The answer is a pure function of a record, its source's region and the dictionaries. Callers give it
// an audience's view, so that nothing hidden sways it. It knows nothing of the store or the index.
package derive
