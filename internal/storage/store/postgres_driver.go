package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
)

// translating makes connections to PostgreSQL that take the statements and arguments that SQLite does.
type translating struct{ driver.Connector }

func (t translating) Connect(ctx context.Context) (driver.Conn, error) {
	connection, err := t.Connector.Connect(ctx)
	if err != nil {
		return nil, explainedPostgres(ctx, err)
	}
	return translator{connection.(*stdlib.Conn)}, nil
}

type translator struct{ *stdlib.Conn }

// numbered turns each ? into $1, $2 and so on. No statement has one for another purpose.
func numbered(query string) string {
	var out strings.Builder
	for i, part := range strings.Split(query, "?") {
		if i > 0 {
			out.WriteString("$" + strconv.Itoa(i))
		}
		out.WriteString(part)
	}
	return out.String()
}

func (translator) CheckNamedValue(argument *driver.NamedValue) error {
	switch value := argument.Value.(type) {
	case string:
		argument.Value = append([]byte{}, value...)
	case bool:
		if argument.Value = 0; value {
			argument.Value = 1
		}
	}
	return nil
}

// BeginTx does not go by the server's default, since a writer must see what was committed while it waited for its lock.
func (t translator) BeginTx(ctx context.Context, options driver.TxOptions) (driver.Tx, error) {
	if options.Isolation == driver.IsolationLevel(sql.LevelDefault) {
		options.Isolation = driver.IsolationLevel(sql.LevelReadCommitted)
	}
	tx, err := t.Conn.BeginTx(ctx, options)
	return transaction{tx, ctx}, explainedPostgres(ctx, err)
}

type transaction struct {
	driver.Tx
	ctx context.Context
}

func (t transaction) Commit() error { return explainedPostgres(t.ctx, t.Tx.Commit()) }

func (t translator) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	result, err := t.Conn.ExecContext(ctx, numbered(query), args)
	return result, t.explained(ctx, err)
}

func (t translator) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	rows, err := t.Conn.QueryContext(ctx, numbered(query), args)
	return rows, t.explained(ctx, err)
}

// readOnly is the code of a write to a server that has become a standby.
const readOnly = "25006"

// explained also drops a connection to such a server, so that the next one finds the primary.
func (t translator) explained(ctx context.Context, err error) error {
	if refusal, refused := errors.AsType[*pgconn.PgError](err); refused && refusal.Code == readOnly {
		_ = t.Close() // the refusal says more
	}
	return explainedPostgres(ctx, err)
}

// PrepareContext leaves that to pgx, which keeps the statements that a connection has run.
func (t translator) PrepareContext(_ context.Context, query string) (driver.Stmt, error) {
	return statement{connection: t, query: query}, nil
}

type statement struct {
	driver.Stmt // for the methods without a context, which are never called
	connection  translator
	query       string
}

func (statement) Close() error  { return nil }
func (statement) NumInput() int { return -1 }

func (s statement) ExecContext(ctx context.Context, args []driver.NamedValue) (driver.Result, error) {
	return s.connection.ExecContext(ctx, s.query, args)
}

func (s statement) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	return s.connection.QueryContext(ctx, s.query, args)
}

func explainedPostgres(ctx context.Context, err error) error {
	// By their codes: the connection, resources, an operator, and a lease that ran out.
	passing := []string{"08", "53", "57", "25P03", readOnly}
	switch refusal, refused := errors.AsType[*pgconn.PgError](err); {
	case err == nil || ctx.Err() != nil:
		return err
	case refused && refusal.Code == "53100":
		return fmt.Errorf("%w (%w)", ErrFull, err)
	case !refused || slices.ContainsFunc(passing, func(code string) bool { return strings.HasPrefix(refusal.Code, code) }):
		return fmt.Errorf("%w (%w)", ErrUnavailable, err)
	default:
		return err
	}
}
