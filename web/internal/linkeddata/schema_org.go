package linkeddata

import (
	"cmp"
	"strings"

	"searchd/catalog"
)

// SchemaOrg returns a record as a schema.org Dataset in JSON-LD, to encode into its page.
func SchemaOrg(r *catalog.Record, page string) any {
	return node{
		"@context": "https://schema.org/", "@type": "Dataset", "@id": page, "url": page, "identifier": r.ID,
		"name": r.Title, "description": cmp.Or(r.Abstract, r.Title), "keywords": r.Keywords, "version": r.Version,
		"datePublished": r.Published, "dateModified": r.Updated, "temporalCoverage": interval(r), "spatialCoverage": areas(r),
		"encodingFormat": r.Formats, "conditionsOfAccess": strings.Join(Rights(r), "；"),
		"creator":          nodes("Organization", "name", Providers(r)),
		"about":            nodes("DefinedTerm", "name", themes(r)),
		"distribution":     nodes("DataDownload", "contentUrl", Links(r)),
		"variableMeasured": collect(r.Items, func(item catalog.Item) string { return item.Name }),
	}.trimmed()
}
