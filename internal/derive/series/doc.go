// Package series reduces a title to what the issues of one series have in common.
// It knows nothing of records: which stems belong together is for its caller to say.
package series
