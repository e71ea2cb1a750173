package store

import (
	"context"
	"database/sql"
	"errors"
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
			"INSERT INTO audit (at, key_name, request_id, action, subject, outcome) VALUES (?, ?, ?, ?, ?, 'begun') RETURNING number",
			time.Now().Unix(), e.Key, e.RequestID, e.Action, e.Subject).Scan(&e.Number)
	})
	if err != nil {
		return err
	}
	if e.Outcome, err = write(); err != nil {
		e.Outcome = "failed: " + err.Error()
	}
	_, failure := s.exec(context.WithoutCancel(ctx), "UPDATE audit SET outcome = ? WHERE number = ?", e.Outcome, e.Number)
	if err == nil && !errors.Is(failure, ErrFull) { // the write itself is durable
		err = failure
	}
	return err
}

// Audit returns up to limit entries, the latest first. Before is 0, or a number that they are all below.
func (s *Store) Audit(ctx context.Context, before int64, limit int) ([]AuditEntry, error) {
	return list(ctx, s, func(rows *sql.Rows, e *AuditEntry) error {
		return rows.Scan(&e.Number, (*moment)(&e.At), &e.Key, &e.RequestID, &e.Action, &e.Subject, &e.Outcome)
	}, "SELECT number, at, key_name, request_id, action, subject, outcome FROM audit WHERE ?1 = 0 OR number < ?1 ORDER BY number DESC LIMIT ?2", before, limit)
}
