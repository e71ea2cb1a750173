// Package portal makes the pages for people, in Chinese and English: search, browsing, records and downloads.
// All of a page's state is in its address. Package staff borrows its layout and its texts.
package portal
