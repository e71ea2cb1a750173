// Package period reads the stretch of time that a title or a query names.
// It knows nothing of records, and takes the present from its caller.
package period
