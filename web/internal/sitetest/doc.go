// Package sitetest gives the tests of package web and its parts a whole site on a catalog of its own, and a client of it.
// Only tests import it.
package sitetest
