package site

import "net/url"

// The paths that one part of the site serves and another links to.
const (
	SearchPath    = "/search"
	RecordPath    = "/records/"
	ReferencePath = "/reference"

	StaffPath      = "/staff"
	UploadPath     = StaffPath + "/upload"
	SourcesPath    = StaffPath + "/sources"
	LoadsPath      = StaffPath + "/loads"
	EditPath       = StaffPath + "/edit"
	ManagePath     = StaffPath + "/records/"
	QualityPath    = StaffPath + "/quality"
	DuplicatesPath = StaffPath + "/duplicates"
	SearchesPath   = StaffPath + "/searches"

	APIRecordPath = "/api/v1/records/"
	APISchemaPath = "/api/v1/schemas/"

	CKANPath    = "/api/3/action/"
	OAIPath     = "/oai"
	OGCPath     = "/ogc"
	DCATPath    = "/catalog.jsonld"
	SitemapPath = "/sitemap.xml"
	AtomPath    = "/search.atom"
)

// WithQuery adds a query string to a path, unless it would be empty.
func WithQuery(path string, values url.Values) string {
	if len(values) == 0 {
		return path
	}
	return path + "?" + values.Encode()
}
