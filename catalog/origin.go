package catalog

// Origin says where a harvested record came from.
type Origin struct {
	// URL is the record's address in the catalog that it was harvested from, and ID its id there.
	URL string `json:"url,omitempty"`
	ID  string `json:"id,omitempty"`
	// Via has the names of the searchd catalogs that the record has been in. None of them harvests it back.
	Via []string `json:"via,omitempty"`
}

// NamePrefix starts the name of every searchd catalog. Sixteen hexadecimal digits follow it.
const NamePrefix = "urn:searchd:catalog:"
