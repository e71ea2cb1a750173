//go:build unix

package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/labstack/echo/v4"

	"searchd/internal/backoffice"
	"searchd/internal/metadata/profile"
	"searchd/web"
)

// pathParameter is one as Echo or OpenAPI writes it. Its name is nothing to a client.
var pathParameter = regexp.MustCompile(`:\w+|\{\w+\}`)

type parameterSchema struct {
	Type, Format string
	Enum         []string
	Items        *parameterSchema
}

// offers words each thing that a parameter takes on a line of its own, so that taking more passes.
func (s parameterSchema) offers(parameter string) []string {
	if s.Items != nil {
		return append(s.Items.offers(parameter), parameter+" repeats")
	}
	lines := []string{strings.TrimSpace(parameter + " " + s.Type + " " + s.Format)}
	for _, value := range s.Enum {
		lines = append(lines, parameter+" = "+value)
	}
	return lines
}

func TestReleasedRoutesAndTheirParametersRemain(t *testing.T) {
	router := web.New(nil, web.Options{Catalog: &backoffice.Catalog{Profiles: profile.BuiltIn()}}).(*echo.Echo)
	var offered []string
	for _, route := range router.Routes() {
		offered = append(offered, route.Method+" "+pathParameter.ReplaceAllString(route.Path, "{}"))
	}
	var description struct {
		Paths map[string]map[string]struct {
			Parameters []struct {
				Name, In string
				Schema   parameterSchema
			}
		}
	}
	answer := httptest.NewRecorder()
	router.ServeHTTP(answer, httptest.NewRequest(http.MethodGet, "/openapi.json", nil))
	if err := json.Unmarshal(answer.Body.Bytes(), &description); err != nil {
		t.Fatal(err)
	}
	for path, methods := range description.Paths {
		for method, operation := range methods {
			for _, p := range operation.Parameters {
				if p.In != "path" {
					offered = append(offered, p.Schema.offers(fmt.Sprint(strings.ToUpper(method), " ", pathParameter.ReplaceAllString(path, "{}"), " ", p.In, " ", p.Name))...)
				}
			}
		}
	}
	keepsPromises(t, "routes.txt", offered)
	addToReleased(t, "routes.txt", offered)
}

// Pages, OAI-PMH and CKAN have no description. They know a parameter if they answer it otherwise than a misspelling of it.
func TestReleasedParametersOfPagesAndProtocolsAreHeeded(t *testing.T) {
	c := newCatalog(t)
	s := c.serve(c.key("read", "reader"), demo)
	const slip = "zzz"
	noise := regexp.MustCompile(slip + `|<responseDate>[^<]*|<resumptionToken.*`)
	heeds := func(target, pair string) bool {
		name, value, _ := strings.Cut(pair, "=")
		if !strings.Contains(target, "?") {
			target += "?"
		}
		answer := func(name string) string {
			status, text := s.ask(http.MethodGet, target+"&"+name+"="+url.QueryEscape(value), nil)
			return fmt.Sprint(status, noise.ReplaceAllString(text, ""))
		}
		return answer(name) != answer(name[:1]+slip+name[1:])
	}
	for _, row := range released(t, "parameters.txt") {
		if heeds(row[0], "unknown=1") {
			t.Errorf("%s seems to heed any parameter, so this test says nothing of it", row[0])
		}
		for pair := range strings.FieldsSeq(row[1]) {
			if !heeds(row[0], pair) {
				t.Errorf("this was released, and now has no effect: %s in %s", pair, row[0])
			}
		}
	}
}
