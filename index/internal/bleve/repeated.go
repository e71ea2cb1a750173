package bleve

import (
	"sync"

	"searchd/catalog"
	"searchd/index/internal/engine"
)

// repeated keeps a view's results for the requests that say that they are repeated. It goes when the view does.
type repeated struct {
	mutex   sync.Mutex
	results map[repetition]*engine.Result
}

type repetition struct {
	audience catalog.Audience
	name     string
}

func (r *repeated) find(request *engine.Request) *engine.Result {
	if request.Repeated == "" {
		return nil
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.results[repetition{request.Audience, request.Repeated}]
}

func (r *repeated) keep(request *engine.Request, result *engine.Result) {
	const mostKept = 4096
	if request.Repeated == "" {
		return
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.results == nil || len(r.results) == mostKept {
		r.results = map[repetition]*engine.Result{}
	}
	r.results[repetition{request.Audience, request.Repeated}] = result
}
