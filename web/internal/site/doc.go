// Package site is what every part of the web site shares: routes, the caller of one, its parameters, problems and answers.
// It serves no route itself, and knows none of the packages that do.
package site
