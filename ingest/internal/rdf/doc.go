// Package rdf finds the data sets in a graph of DCAT or schema.org, which comes as RDF/XML or as
// JSON-LD, and makes a tree of each. It fetches no context, and follows no address outside the file.
package rdf
