package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"math"
	"time"
)

// AuditEntry is one write that was asked for. It holds no text of any record but an id.
type AuditEntry struct {
	Number int64     `json:"number"`
	At     time.Time `json:"at"`
	// Key is the name of the key, and "" for the command line.
	Key       string `json:"key"`
	RequestID string `json:"request_id"`
	Action    string `json:"action"`
	Subject   string `json:"subject"`
	// Outcome is "begun" while the write is under way, and stays so if the process died in it.
	Outcome string `json:"outcome"`
}

// Audited logs a write before it is made, so that none can go unlogged, and then its outcome.
func (s *Store) Audited(ctx context.Context, e AuditEntry, write func() (outcome string, err error)) error {
	err := s.transact(ctx, func(tx *sql.Tx) error {
		return tx.QueryRowContext(ctx,
			"INSERT INTO audit VALUES ((SELECT coalesce(max(number), 0) + 1 FROM audit), ?, ?, ?, ?, ?, 'begun') RETURNING number",
			time.Now().Unix(), e.Key, e.RequestID, e.Action, e.Subject).Scan(&e.Number)
	})
	if err != nil {
		return err
	}
	if e.Outcome, err = write(); err != nil {
		e.Outcome = "failed: " + err.Error()
	}
	ctx, cancel := briefly(context.WithoutCancel(ctx))
	defer cancel()
	_, failure := s.exec(ctx, "UPDATE audit SET outcome = ? WHERE number = ?", e.Outcome, e.Number)
	if err == nil && !errors.Is(failure, ErrFull) && !errors.Is(failure, ErrUnavailable) && ctx.Err() == nil { // the write itself is durable
		err = failure
	}
	return err
}

// Audit returns up to limit entries, the latest first. Before is 0, or a number that they are all below.
func (s *Store) Audit(ctx context.Context, before int64, limit int) ([]AuditEntry, error) {
	return list(ctx, s, func(rows *sql.Rows, e *AuditEntry) error {
		return rows.Scan(&e.Number, (*moment)(&e.At), &e.Key, &e.RequestID, &e.Action, &e.Subject, &e.Outcome)
	}, "SELECT number, at, key_name, request_id, action, subject, outcome FROM audit WHERE number < ? ORDER BY number DESC LIMIT ?", cmp.Or(before, math.MaxInt64), limit)
}
