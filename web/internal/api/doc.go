// Package api serves /api/v1. Each route's description checks its requests and makes its part of the OpenAPI document.
// It knows nothing of pages, and never decides what is hidden.
package api
