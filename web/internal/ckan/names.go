package ckan

import (
	"context"
	"crypto/sha256"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"searchd/internal/metadata/facet"
	"searchd/query"
)

// CKAN refuses an id that is no UUID, a tag with most punctuation or of one character, and a tag or version that is longer.
const longestName = 100

var uuidPattern = regexp.MustCompile(`^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$`)

// uuidOf is the same for the same parts, and has the form of version 4, which CKAN asks for.
func uuidOf(parts ...string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", parts))
	sum[6], sum[8] = sum[6]&0x0f|0x40, sum[8]&0x3f|0x80
	return fmt.Sprintf("%x-%x-%x-%x-%x", sum[:4], sum[4:6], sum[6:8], sum[8:10], sum[10:16])
}

// nameOf returns CKAN's name for a facet's value. A tag has _ for what CKAN refuses in a keyword.
func nameOf(name, value string) string {
	if name != facet.Keyword {
		return value
	}
	tag := []rune(strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsNumber(r) || strings.ContainsRune(" -.", r) {
			return r
		}
		return '_'
	}, value))
	if len(tag) < 2 || len(tag) > longestName {
		tag = append(tag[:min(len(tag), longestName-1)], '_')
	}
	return string(tag)
}

func (a *API) allValues(ctx context.Context, name, containing string) ([]query.FacetValue, error) {
	values, err := a.Service.FacetValues(ctx, query.Request{Audience: a.Audience, FacetSize: facet.AllValues}, name, containing)
	return offered(name, values), err
}

// withFacetValues lets conditions have the names and ids that packages are served with.
func (a *API) withFacetValues(ctx context.Context, conditions []query.Condition) error {
	known := map[string][]query.FacetValue{}
	for i, c := range conditions {
		served, mayBeServed := func(value string) string { return uuidOf(c.Facet, value) }, uuidPattern.MatchString
		switch c.Facet {
		case facet.Keyword:
			served, mayBeServed = func(value string) string { return nameOf(c.Facet, value) }, func(tag string) bool { return strings.Contains(tag, "_") }
		case facet.Category:
			for n, value := range c.Values {
				if code := strings.ToUpper(value); facet.IsTopic(code) {
					c.Values[n] = code
				}
			}
		}
		if !slices.ContainsFunc(c.Values, mayBeServed) {
			continue
		}
		if known[c.Facet] == nil {
			var err error
			if known[c.Facet], err = a.allValues(ctx, c.Facet, ""); err != nil {
				return err
			}
		}
		for _, v := range known[c.Facet] {
			if slices.Contains(c.Values, served(v.Value)) {
				conditions[i].Values = append(conditions[i].Values, v.Value)
			}
		}
	}
	return nil
}
