package web

import (
	"io/fs"
	"net/http"

	"github.com/labstack/echo/v4"
)

// Routes returns what the router really has, whatever the table of routes says.
func Routes(handler http.Handler) []*echo.Route { return handler.(*echo.Echo).Routes() }

var (
	Texts       = texts
	Files fs.FS = files
)
