package web_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"

	"searchd/query"
	"searchd/web"
)

func ExampleNew() {
	var service *query.Service // from query.New; /healthz does not need one
	answer := httptest.NewRecorder()
	web.New(service, web.Options{}).ServeHTTP(answer, httptest.NewRequest(http.MethodGet, "/healthz", nil))
	fmt.Print(answer.Body)
	// Output: {"status":"ok"}
}
