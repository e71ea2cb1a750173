// Package fetch gets answers from one web origin, patiently and within limits. It contacts
// no other, not even a proxy, and none of its errors holds the key. It knows no protocol.
package fetch
