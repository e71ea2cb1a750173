// Package opensearch keeps the index in an OpenSearch cluster, and gives the embedded engine's answers.
// Processes must agree among themselves on which of them writes.
package opensearch
