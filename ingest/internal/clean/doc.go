// Package clean brings the text of a value to its one form: a date, a list, a format or a
// frequency. It does not know where the text stood.
package clean
