// Package xmlfile finds the records of an XML file, reads each by its standard's profile, and
// checks it against that. No standard is written into it.
package xmlfile
