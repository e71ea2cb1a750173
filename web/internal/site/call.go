package site

import (
	"crypto/sha256"
	"encoding/hex"
	"net/http"
	"net/url"

	"github.com/labstack/echo/v4"

	"searchd/catalog"
	"searchd/internal/backoffice"
	"searchd/internal/storage/store"
)

// Call is a request that has been let in.
type Call struct {
	echo.Context
	// Key is nil for the public.
	Key *store.Key
	// SignIn is the cookie that the key came by, if it did.
	SignIn   string
	Audience catalog.Audience
	Values   url.Values
	// Body has been read, unless the route takes an upload.
	Body []byte
	// ID is the path's parameter. Echo's own is decoded or not depending on the characters in it.
	ID string
}

// IsRead is true for GET and HEAD.
func (c *Call) IsRead() bool {
	return c.Request().Method == http.MethodGet || c.Request().Method == http.MethodHead
}

// Writer is the caller as the audit log names it.
func (c *Call) Writer() backoffice.Writer {
	return backoffice.Writer{Key: c.Key, RequestID: c.Response().Header().Get(echo.HeaderXRequestID)}
}

// SignInCookie names the cookie of a member of staff.
const SignInCookie = "searchd_sign_in"

// FormToken is what a form of a caller who is signed in must carry. Only a page that was made for the cookie has it.
func (c *Call) FormToken() string {
	sum := sha256.Sum256([]byte("form " + c.SignIn))
	return hex.EncodeToString(sum[:16])
}
