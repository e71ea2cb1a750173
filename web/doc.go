// Package web serves the portal, the API and the catalog protocols over Echo. It lets each request in, by its key
// and within the limits, and hands it to a route of one of its internal packages. Their handlers are thin: they
// read parameters and ask package query. They never decide what is hidden.
package web
