//go:build unix

package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"searchd/internal/testenv"
)

// needs skips a test without something that .ci/run installs, which sets E2E_TOOLS so that none can be skipped there.
func needs(t *testing.T, what string, paths ...string) {
	t.Helper()
	if testing.Short() {
		t.Skip("it takes a while")
	}
	for _, path := range paths {
		_, missing := exec.LookPath(path)
		if _, err := os.Stat(path); missing == nil || err == nil {
			continue
		}
		if os.Getenv("E2E_TOOLS") == "required" {
			t.Fatalf("%s is not there", path)
		}
		t.Skipf("there is no %s (%s); .ci/install-tools installs it", what, path)
	}
}

const python = ".venv/bin/python"

// demoServer has the demo and a record of each standard. Its key is an admin's.
func demoServer(t *testing.T) *server {
	c := newCatalog(t)
	c.run(0, "ingest", demo, "../internal/testenv/samples")
	return c.serve(c.key("admin", "管理员"))
}

// drive runs a client, which finds the server and its key in the environment.
func (s *server) drive(program string, args ...string) string {
	s.Helper()
	command := exec.CommandContext(s.Context(), program, args...)
	command.Env = append(os.Environ(), "SEARCHD_URL="+s.url, "SEARCHD_KEY="+s.key, "PYTHONDONTWRITEBYTECODE=1", "NO_PROXY=127.0.0.1", "no_proxy=127.0.0.1")
	output, err := command.CombinedOutput()
	if err != nil {
		s.Errorf("%s: %v\n%s", program, err, output)
	}
	return string(output)
}

func TestPortalInARealBrowser(t *testing.T) {
	testenv.Long(t)
	needs(t, "browser", "node", "chromium", "node_modules/playwright-core", "node_modules/axe-core")
	t.Log(regexp.MustCompile(`pass \d+|\d+ files, .*`).FindAllString(demoServer(t).drive("node", "--test", "--test-reporter=spec", "portal.test.js"), -1))
}

func TestOtherPeoplesClients(t *testing.T) {
	needs(t, "Python environment", python)
	demoServer(t).drive(python, "-m", "unittest", "clients_test")
}

func TestSchemathesisFindsNoAnswerOutsideTheDescription(t *testing.T) {
	testenv.Long(t)
	needs(t, "Python environment", python)
	s := demoServer(t)
	program, err := filepath.Abs(".venv/bin/schemathesis")
	s.check(err)
	t.Chdir(t.TempDir()) // it leaves files where it runs
	// Revoking would end its own key halfway, so that route is tried without one.
	for _, caller := range [][]string{{"--max-examples=5"}, {"--max-examples=20", "--header=Authorization: Bearer " + s.key, "--exclude-operation-id=revokeKey"}} {
		output := s.drive(program, append([]string{"run", s.url + "/openapi.json", "--seed=1", "--phases=coverage,fuzzing", "--no-color",
			"--checks=not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"}, caller...)...)
		t.Log(regexp.MustCompile(`Tested: .*|\d+ generated.*`).FindAllString(output, -1))
	}
}

func TestExamplesInTheDocsRun(t *testing.T) {
	needs(t, "tool", "bash", "curl", python)
	s := demoServer(t)
	page, err := os.ReadFile("../docs/api-examples.md")
	s.check(err)
	programs := map[string][]string{"sh": {"bash", "-eu"}, "python": {python}, "go": {"go", "run"}}
	// Each example is followed by a line that says what it prints.
	examples := regexp.MustCompile("(?s)```(\\w+)\n(.*?)```\n\nIt prints[^`]*`([^`]+)`").FindAllStringSubmatch(string(page), -1)
	if len(examples) < 3 || 2*len(examples) != strings.Count(string(page), "```") {
		t.Fatalf("only %d examples were found", len(examples))
	}
	for _, example := range examples {
		program := programs[example[1]]
		s.has(s.drive(program[0], append(program[1:], testenv.WriteFile(t, "example."+example[1], example[2]))...), example[3])
	}
}
