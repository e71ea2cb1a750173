// Package query answers searches. It turns a request into an engine-neutral
// query tree, holds the ranking policy, and builds hits, highlights and facets
// for one audience. It knows neither HTTP nor which engine or store is in use.
package query
