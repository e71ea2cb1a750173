// Package feeds serves the lists that crawlers and subscribers read: DCAT, Atom, the sitemaps and robots.txt.
// It only reads, and knows nothing of pages but their addresses.
package feeds
