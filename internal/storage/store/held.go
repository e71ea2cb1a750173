package store

import (
	"context"
	"crypto/aes"
	"crypto/cipher"
	"database/sql"
	"errors"
	"time"
)

// sealOf encrypts under a ticket, which is never stored.
func sealOf(ticket string) cipher.AEAD {
	block, _ := aes.NewCipher(hashOf(ticket))      // the key has a valid size
	seal, _ := cipher.NewGCMWithRandomNonce(block) // and the cipher is AES
	return seal
}

// Hold keeps some content for a sign-in, for a while, in place of any that it had. Only the ticket opens it.
func (s *Store) Hold(ctx context.Context, token, ticket string, content []byte, lasting time.Duration) error {
	now, sealed := time.Now(), sealOf(ticket).Seal(nil, nil, content, nil) //nolint:gosec // it makes its own nonce
	return s.run(ctx, func(statements *script) {
		statements.exec("DELETE FROM held WHERE sign_in = ? OR expires_at <= ?", hashOf(token), now.Unix())
		statements.exec("INSERT INTO held VALUES (?, ?, ?)", hashOf(token), now.Add(lasting).Unix(), sealed)
	})
}

// Take removes and returns what is held for a sign-in under a ticket, or returns nil.
func (s *Store) Take(ctx context.Context, token, ticket string) (content []byte, err error) {
	err = s.run(ctx, func(statements *script) {
		var sealed []byte
		statements.err = statements.tx.QueryRowContext(ctx, "SELECT content FROM held WHERE sign_in = ? AND expires_at > ?", hashOf(token), time.Now().Unix()).Scan(&sealed)
		if opened, wrong := sealOf(ticket).Open(nil, nil, sealed, nil); wrong == nil {
			content = opened
			statements.exec("DELETE FROM held WHERE sign_in = ?", hashOf(token))
		}
	})
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	return content, err
}
