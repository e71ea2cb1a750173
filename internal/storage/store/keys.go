package store

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// Role is what a key allows. Each role includes those before it.
type Role string

// The roles.
const (
	Read  Role = "read"
	Write Role = "write"
	Admin Role = "admin"
)

var roles = []Role{Read, Write, Admin}

// Key is what is known of a key. The key itself is not kept.
type Key struct {
	Name string `json:"name"`
	Role Role   `json:"role"`
	// Source is the only one that the key may change, or "" for any.
	Source  string    `json:"source,omitempty"`
	Created time.Time `json:"created"`
	Revoked time.Time `json:"revoked,omitzero"`
}

// May reports whether a key, which may be nil, has a role.
func (k *Key) May(role Role) bool {
	return k != nil && slices.Index(roles, k.Role) >= slices.Index(roles, role)
}

// Check says what is wrong with a key that is to be created.
func (k *Key) Check() error {
	const longest = 100
	plain := func(text string) bool {
		return utf8.ValidString(text) && utf8.RuneCountInString(text) <= longest && text == strings.TrimSpace(text) &&
			!strings.ContainsFunc(text, unicode.IsControl)
	}
	switch {
	case !slices.Contains(roles, k.Role):
		return fmt.Errorf("the role is %q; it must be read, write or admin", k.Role)
	case k.Name == "" || !plain(k.Name) || !plain(k.Source):
		return fmt.Errorf("a key needs a name, and its name and source are up to %d characters on one line, with no space at either end", longest)
	case k.Source != "" && k.Role != Write:
		return errors.New("only a write key can be bound to a source")
	default:
		return nil
	}
}

// Faults in asking for keys.
var (
	ErrKeyExists = errors.New("a key has or had that name; choose another")
	ErrNoKey     = errors.New("there is no such key, or it is revoked")
)

// hashOf needs no salt or stretching, since what it is given has 130 random bits.
func hashOf(secret string) []byte {
	sum := sha256.Sum256([]byte(secret))
	return sum[:]
}

// CreateKey stores a key, sets its Created, and returns its secret, which cannot be had again.
func (s *Store) CreateKey(ctx context.Context, key *Key) (secret string, err error) {
	if err := key.Check(); err != nil {
		return "", err
	}
	secret, key.Created = "sd_"+rand.Text(), time.Now().UTC().Truncate(time.Second)
	created, err := s.exec(ctx, "INSERT INTO keys VALUES (?, ?, ?, ?, ?, NULL) ON CONFLICT DO NOTHING",
		key.Name, hashOf(secret), string(key.Role), key.Source, key.Created.Unix())
	if err == nil && created == 0 {
		err = ErrKeyExists
	}
	return secret, err
}

// RevokeKey ends a key and its sign-ins, for every process at once.
func (s *Store) RevokeKey(ctx context.Context, name string) error {
	revoked, err := s.exec(ctx, "UPDATE keys SET revoked_at = ? WHERE name = ? AND revoked_at IS NULL", time.Now().Unix(), name)
	if err == nil && revoked == 0 {
		err = ErrNoKey
	}
	return err
}

func (s *Store) keys(ctx context.Context, rest string, args ...any) ([]Key, error) {
	return list(ctx, s, func(rows *sql.Rows, k *Key) error {
		return rows.Scan(&k.Name, &k.Role, &k.Source, (*moment)(&k.Created), (*moment)(&k.Revoked))
	}, "SELECT name, role, source, created_at, revoked_at FROM keys "+rest, args...)
}

func (s *Store) liveKey(ctx context.Context, condition string, args ...any) (*Key, error) {
	keys, err := s.keys(ctx, "WHERE revoked_at IS NULL AND "+condition, args...)
	switch {
	case err != nil:
		return nil, err
	case len(keys) == 0:
		return nil, ErrNoKey
	default:
		return &keys[0], nil
	}
}

// Keys lists all keys by name, revoked ones too.
func (s *Store) Keys(ctx context.Context) ([]Key, error) { return s.keys(ctx, "ORDER BY name") }

// Key returns the key of a secret, or ErrNoKey.
func (s *Store) Key(ctx context.Context, secret string) (*Key, error) {
	return s.liveKey(ctx, "hash = ?", hashOf(secret))
}

// SignIn returns a token that stands for a key for some time.
func (s *Store) SignIn(ctx context.Context, key *Key, lasting time.Duration) (token string, err error) {
	token, now := rand.Text(), time.Now()
	if _, err = s.exec(ctx, "DELETE FROM sign_ins WHERE expires_at <= ?", now.Unix()); err == nil {
		_, err = s.exec(ctx, "INSERT INTO sign_ins VALUES (?, ?, ?)", hashOf(token), key.Name, now.Add(lasting).Unix())
	}
	return token, err
}

// SignedIn returns the key that a token stands for, or ErrNoKey.
func (s *Store) SignedIn(ctx context.Context, token string) (*Key, error) {
	return s.liveKey(ctx, "name = (SELECT key_name FROM sign_ins WHERE hash = ? AND expires_at > ?)", hashOf(token), time.Now().Unix())
}

// SignOut ends a token.
func (s *Store) SignOut(ctx context.Context, token string) error {
	return s.run(ctx, func(statements *script) {
		statements.exec("DELETE FROM sign_ins WHERE hash = ?", hashOf(token))
		statements.exec("DELETE FROM held WHERE sign_in = ?", hashOf(token))
	})
}
