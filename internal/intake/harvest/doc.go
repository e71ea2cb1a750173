// Package harvest keeps a source equal to another catalog. It decides what to ask for and what is gone,
// and loads it through the importer. Package origin speaks the protocols, and package fetch HTTP.
package harvest
