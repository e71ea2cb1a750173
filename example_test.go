package searchd_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"

	"searchd"
)

func Example() {
	folder, err := os.MkdirTemp("", "catalog")
	check(err)
	defer os.RemoveAll(folder)

	ctx := context.Background()
	catalog, err := searchd.Open(ctx, searchd.Options{Folder: folder})
	check(err)
	defer catalog.Close()

	file := "名称,提供单位,密级\n河道水位日报,市水务局,\n水库水位值班表,市水务局,内部\n"
	summary, err := catalog.LoadFrom(ctx, searchd.LoadOptions{}, "水务局.csv", strings.NewReader(file))
	check(err)
	fmt.Println(summary.Created, "created,", summary.Hidden, "hidden")

	found, err := catalog.Search(ctx, searchd.Request{Text: "水位"})
	check(err)
	fmt.Println(found.Total, found.Hits[0].Title)

	handler, err := catalog.Handler(ctx, searchd.HandlerOptions{})
	check(err)
	answer := httptest.NewRecorder() // a program gives the handler to an http.Server
	handler.ServeHTTP(answer, httptest.NewRequest(http.MethodGet, "/readyz", nil))
	fmt.Println(answer.Code)
	// Output:
	// 2 created, 1 hidden
	// 1 河道水位日报
	// 200
}

func check(err error) {
	if err != nil {
		log.Panic(err)
	}
}
