package testenv

import (
	"context"
	"crypto/rand"
	"net/http"
	"os"
	"path"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
)

// contractName is that of the test, in each package, that runs others again on PostgreSQL and OpenSearch.
const contractName = "TestContractHoldsOnSharedBackEnds"

// Contract runs tests again. Their fixtures ask OnSharedBackEnds.
func Contract(t *testing.T, tests ...func(*testing.T)) {
	if t.Name() != contractName {
		t.Fatal("this test must be named " + contractName)
	}
	server(t, "SEARCHD_TEST_STORE")
	server(t, "SEARCHD_TEST_INDEX")
	for _, test := range tests {
		t.Run(path.Ext(runtime.FuncForPC(reflect.ValueOf(test).Pointer()).Name())[1:], test)
	}
}

// OnSharedBackEnds reports whether a test is being run by Contract.
func OnSharedBackEnds(t testing.TB) bool { return strings.HasPrefix(t.Name(), contractName) }

func server(t testing.TB, variable string) string {
	t.Helper()
	address := os.Getenv(variable)
	if address == "" {
		t.Skipf("it needs a real PostgreSQL and OpenSearch, and %s is not set; run it under .ci/with-back-ends", variable)
	}
	return address
}

func unique() string { return "test_" + strings.ToLower(rand.Text()[:10]) }

// Postgres returns the address of an empty schema that lasts as long as the test.
func Postgres(t testing.TB) string {
	t.Helper()
	address, schema := server(t, "SEARCHD_TEST_STORE"), unique()
	SQL(t, address, "CREATE SCHEMA "+schema)
	t.Cleanup(func() { SQL(t, address, "DROP SCHEMA "+schema+" CASCADE") })
	if strings.Contains(address, "?") {
		return address + "&search_path=" + schema
	}
	return address + "?search_path=" + schema
}

// SQL runs a statement in PostgreSQL.
func SQL(t testing.TB, address, statement string) {
	t.Helper()
	ctx := context.WithoutCancel(t.Context())
	connection, err := pgx.Connect(ctx, address)
	if err == nil {
		_, err = connection.Exec(ctx, statement)
		_ = connection.Close(ctx)
	}
	if err != nil {
		t.Fatal(err)
	}
}

// OpenSearch returns the URL of an index that is not there yet, and is deleted after the test.
func OpenSearch(t testing.TB) string {
	t.Helper()
	address := server(t, "SEARCHD_TEST_INDEX") + "/" + unique()
	t.Cleanup(func() { DeleteIndex(t, address) })
	return address
}

// DeleteIndex deletes all that was made for the index at a URL.
func DeleteIndex(t testing.TB, address string) {
	t.Helper()
	request, err := http.NewRequestWithContext(context.WithoutCancel(t.Context()), http.MethodDelete, address+"-*", nil)
	if err != nil {
		t.Fatal(err)
	}
	answer, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	if _ = answer.Body.Close(); answer.StatusCode != http.StatusOK {
		t.Errorf("the index was not deleted: %s", answer.Status)
	}
}
