package store

import (
	"context"
	"errors"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

var errPoolerSchema = errors.New("the connection pooler does not pass search_path on; leave it out of the URL, " +
	"and set it for the user: ALTER ROLE name SET search_path = schema")

// suitPooler makes connections fit for a pooler such as PgBouncer, if there is one. That may give each transaction to
// another server process, which does not have the statements that were prepared by name. Locks last a transaction anyway.
func suitPooler(ctx context.Context, config *pgx.ConnConfig) error {
	connection, err := pgx.ConnectConfig(ctx, config)
	if refusal, refused := errors.AsType[*pgconn.PgError](err); refused && strings.HasPrefix(refusal.Message, "unsupported startup parameter") {
		if strings.Contains(refusal.Message, "search_path") {
			return errPoolerSchema
		}
		return errors.New("the connection pooler has an " + refusal.Message + "; leave it out of the URL")
	}
	if err != nil {
		return explainedPostgres(ctx, err)
	}
	defer func() { _ = connection.Close(ctx) }() // it only read
	var process uint32
	var schemas string
	if err := connection.QueryRow(ctx, "SELECT pg_backend_pid(), current_setting('search_path')", pgx.QueryExecModeSimpleProtocol).Scan(&process, &schemas); err != nil {
		return explainedPostgres(ctx, err)
	}
	if process == connection.PgConn().PID() { // a pooler makes up the one that it greets with
		return nil
	}
	if config.DefaultQueryExecMode == pgx.QueryExecModeCacheStatement {
		config.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	}
	if asked, given := config.RuntimeParams["search_path"]; given && asked != schemas { // or another catalog would be opened
		return errPoolerSchema
	}
	return nil
}
