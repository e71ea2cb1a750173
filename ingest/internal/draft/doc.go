// Package draft is what the readers of all formats share: the tree that they read a record
// into, the builder that makes a record of it, and the file that takes records and findings.
// It parses no format.
package draft
