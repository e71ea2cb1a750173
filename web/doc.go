// Package web serves the portal and the API over Echo. Its handlers are thin:
// they read parameters, name the audience, and ask package query. They never
// decide what is hidden.
package web
