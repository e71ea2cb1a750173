// Package profile holds the metadata standards as data: the five in standards/,
// and an operator's extensions of them. It checks an extension against its base,
// and writes a profile's schema and data dictionary. It reads no records.
package profile
