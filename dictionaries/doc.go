// Package dictionaries embeds searchd's word lists, taxonomies and column
// aliases as plain text files, and reads them. It knows nothing of records:
// each file's head says what its columns mean.
package dictionaries
