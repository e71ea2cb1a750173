// Package jsonfile reads the records of a JSON file, inside any envelope, and goes on after one
// that is broken. What a member means is for the package columns to say.
package jsonfile
