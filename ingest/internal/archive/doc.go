// Package archive opens zip, tar and gzip files, within the limits on what an input may
// unpack to. It does not know what their members hold.
package archive
