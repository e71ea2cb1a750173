// Package catalog defines the record, its code lists, and who may see what.
// Every decision to hide or refuse content is made here. The package knows
// nothing of files, storage or search.
package catalog
