// Package document cuts a record into what is indexed of it, alike for every engine: terms, texts,
// facet values and facts, for each audience. It knows no engine.
package document
