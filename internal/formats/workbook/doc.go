// Package workbook reads and writes xlsx files a row at a time, through excelize.
// Text stays text both ways. It knows nothing of records.
package workbook
