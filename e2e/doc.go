// Package e2e tests the built binary as its users meet it: in a browser, through other
// people's clients, and under crashes, damage and load. It has no code but tests.
package e2e
