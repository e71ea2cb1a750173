package site

import (
	"net/http"

	"searchd/internal/storage/store"
	"searchd/web/internal/openapi"
)

// Route is one method of one path. Package web lets in every request for one, so no handler can forget a key or a limit.
type Route struct {
	// A path may end in one {parameter}.
	Method, Path string
	Handle       func(*Call) error
	// Role is the least that the caller's key must have, or "".
	Role store.Role
	// Stored is true if the route needs Site.Catalog.
	Stored bool
	Weight Weight
	// Doc is set for the API. Its parameters are the only ones that the route takes.
	Doc *openapi.Operation
}

// Weight says which limits a route is under.
type Weight int

// The weights.
const (
	Light    Weight = iota
	Free            // probes and static files: no key is looked at, and no limit applies
	Download        // reads many records
	Upload          // holds a file in memory
)

// ReadAnswers is the answers of a route that only reads.
func ReadAnswers(answer any) map[int]any {
	return map[int]any{http.StatusOK: answer, http.StatusNotModified: nil}
}
