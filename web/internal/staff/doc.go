// Package staff makes the pages behind signing in: uploads with a preview, and the reports on quality and searches.
// They are drawn in the portal's layout, and their words are in its texts.tsv.
package staff
