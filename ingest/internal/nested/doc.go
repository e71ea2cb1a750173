// Package nested reads a record that comes as a tree, as CKAN, DCAT, schema.org and Taiwan's
// standard give it, by laying it out as a row. It parses no format.
package nested
