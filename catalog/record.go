package catalog

import "iter"

// Record describes one information resource, in whichever standard it came.
// Its JSON form is the API's and the store's. Dates are YYYY-MM-DD.
type Record struct {
	// ID is unique in a catalog.
	ID string `json:"id"`
	// Standard names the profile that read the record, such as "gbt-21063.3",
	// or is "table" for a row read by its column names.
	Standard string `json:"standard"`
	// Source names the delivery that the record came in.
	Source     string `json:"source"`
	MetadataID string `json:"metadata_id,omitempty"`
	ResourceID string `json:"resource_id,omitempty"`

	Title    string   `json:"title"`
	Abstract string   `json:"abstract"`
	Keywords []string `json:"keywords"`
	// KeywordGroups says which of Keywords were stated together, and from which thesaurus.
	KeywordGroups []KeywordGroup `json:"keyword_groups,omitempty"`
	Providers     []Party        `json:"providers"`
	// Maintainers are responsible for the metadata rather than the resource.
	Maintainers []Party    `json:"maintainers,omitempty"`
	Categories  []Category `json:"categories"`

	Sharing        []Sharing  `json:"sharing"`
	Opening        []Opening  `json:"opening"`
	Security       []Security `json:"security,omitempty"`
	UseConstraints []Coded    `json:"use_constraints,omitempty"`

	Items []Item `json:"items"`
	// Formats are lower-case names such as "csv".
	Formats []string `json:"formats"`
	// FormatDetails holds the formats of standards that say more than a name.
	FormatDetails []Format `json:"format_details,omitempty"`
	Frequency     string   `json:"frequency,omitempty"`
	Published     string   `json:"published,omitempty"`
	Updated       string   `json:"updated,omitempty"`

	Links    []Link    `json:"links,omitempty"`
	Services []Service `json:"services,omitempty"`

	Languages []string `json:"languages,omitempty"`
	// Lineage tells where the data came from and how it was processed (数据志说明).
	Lineage string `json:"lineage,omitempty"`
	// Size is the amount of data, in the provider's own words.
	Size              string        `json:"size,omitempty"`
	Version           string        `json:"version,omitempty"`
	Period            Period        `json:"period,omitzero"`
	Spatial           []Spatial     `json:"spatial,omitempty"`
	CoordinateSystems []Coded       `json:"coordinate_systems,omitempty"`
	Maintenance       []Maintenance `json:"maintenance,omitempty"`

	// Origin is set in a record that was harvested.
	Origin Origin `json:"origin,omitzero"`

	// Extensions keeps the elements and columns that have no place above.
	Extensions []Extension `json:"extensions,omitempty"`
	// Originals keeps what each cleaned value was before.
	Originals []Original `json:"originals,omitempty"`

	// Derived is what searchd has worked out about the record. It is never stored.
	Derived Derived `json:"derived,omitzero"`
	// SourceRegion is the code of the region that the record's source lies in, or "". It is a
	// setting of the source, which the store hands out with each record.
	SourceRegion string `json:"-"`
}

// Derived is what follows from a record, its source's settings and the dictionaries. The
// provider has stated none of it. Derived classes are among the record's Categories.
type Derived struct {
	// Region has the six digits of GB/T 2260, and the name with those of the regions above it.
	Region Coded `json:"region,omitzero"`
	// Providers has the full name of each provider that has a name.
	Providers []string `json:"providers,omitempty"`
	// Period comes from the title, where the record states none.
	Period Period `json:"period,omitzero"`
	// Series is equal in the records of one provider whose titles differ only by period or issue number.
	Series string `json:"series,omitempty"`
}

// Date is the later of Published and Updated, or "" if neither is stated.
// Results are ordered by it.
func (r *Record) Date() string {
	return max(r.Published, r.Updated)
}

// AllExtensions yields the extensions of the record and of its items, and those below them.
func (r *Record) AllExtensions() iter.Seq[*Extension] {
	return func(yield func(*Extension) bool) {
		more := walk(r.Extensions, yield)
		for i := 0; more && i < len(r.Items); i++ {
			more = walk(r.Items[i].Extensions, yield)
		}
	}
}

func walk(extensions []Extension, yield func(*Extension) bool) bool {
	for i := range extensions {
		if !yield(&extensions[i]) || !walk(extensions[i].Children, yield) {
			return false
		}
	}
	return true
}

// KeywordGroup is a set of keywords from one thesaurus.
type KeywordGroup struct {
	Keywords  []string `json:"keywords,omitempty"`
	Thesaurus string   `json:"thesaurus,omitempty"`
}

// Party is an organisation and the ways to reach it.
type Party struct {
	Name string `json:"name"`
	// Code is the unified social credit code (统一社会信用代码).
	Code       string `json:"code,omitempty"`
	Department string `json:"department,omitempty"`
	Address    string `json:"address,omitempty"`
	PostCode   string `json:"post_code,omitempty"`
	// Contact is a person's name. It and the fields below are internal.
	Contact string   `json:"contact,omitempty"`
	Phones  []string `json:"phones,omitempty"`
	Faxes   []string `json:"faxes,omitempty"`
	Emails  []string `json:"emails,omitempty"`
}

// Category places a resource in one classification scheme.
type Category struct {
	Name       string `json:"name"`
	Code       string `json:"code"`
	Scheme     string `json:"scheme"`
	SchemeCode string `json:"scheme_code,omitempty"`
	// Derived is true for a class that the provider did not state: searchd worked it out. It is never stored.
	Derived bool `json:"derived,omitempty"`
}

// Sharing says how a resource or an item is shared between departments.
type Sharing struct {
	// Type is 无条件共享, 有条件共享, 不予共享, or "" if only a condition was stated.
	Type      string `json:"type"`
	Condition string `json:"condition,omitempty"`
	Method    string `json:"method,omitempty"`
}

// Opening says how a resource or an item is opened to the public.
type Opening struct {
	// Type is 无条件开放, 有条件开放, 不予开放, or "" if only a condition was stated.
	Type      string `json:"type"`
	Condition string `json:"condition,omitempty"`
}

// Security is a security class (密级) as it was stated, by name, code or both.
type Security struct {
	Class string `json:"class,omitempty"`
	Code  string `json:"code,omitempty"`
}

// Coded is an entry of a code table.
type Coded struct {
	Name string `json:"name,omitempty"`
	Code string `json:"code,omitempty"`
}

// Item is one field of a structured resource (信息项).
type Item struct {
	Name        string      `json:"name"`
	DataType    string      `json:"data_type,omitempty"`
	DataFormat  string      `json:"data_format,omitempty"`
	Sensitivity string      `json:"sensitivity,omitempty"`
	Sharing     []Sharing   `json:"sharing,omitempty"`
	Opening     []Opening   `json:"opening,omitempty"`
	Extensions  []Extension `json:"extensions,omitempty"`
}

// Format is a form that a resource exists in, such as ofd in the class 电子文件.
type Format struct {
	Type        string `json:"type,omitempty"`
	Class       string `json:"class,omitempty"`
	Description string `json:"description,omitempty"`
}

// Link is an address of the resource. URL is the provider's text, and may be
// anything: check its scheme before making it a hyperlink.
type Link struct {
	URL string `json:"url"`
	// Role is "download" or "browse" where the standard tells them apart.
	Role string `json:"role,omitempty"`
}

// Service is a programming interface to the resource. Its URL is internal.
type Service struct {
	URL  string `json:"url,omitempty"`
	Type string `json:"type,omitempty"`
}

// Period is the time that the data covers.
type Period struct {
	Begin string `json:"begin,omitempty"`
	End   string `json:"end,omitempty"`
}

// Spatial is the area that the data covers, and its reference systems.
type Spatial struct {
	Area           string `json:"area,omitempty"`
	GeodeticSystem string `json:"geodetic_system,omitempty"`
	VerticalSystem string `json:"vertical_system,omitempty"`
	// Box is "west,south,east,north" in degrees, as ParseBox reads it.
	Box string `json:"box,omitempty"`
}

// Maintenance lists releases of the data, and how often they come.
type Maintenance struct {
	Released  []string `json:"released,omitempty"`
	Frequency string   `json:"frequency,omitempty"`
}

// Extension is an element or a column that has no place in the record, as it came.
type Extension struct {
	// Name is the element's or column's own. An XML attribute's starts with "@".
	Name string `json:"name"`
	// Label is the Chinese name of an element that a profile declares.
	Label    string      `json:"label,omitempty"`
	Value    string      `json:"value,omitempty"`
	Children []Extension `json:"children,omitempty"`
	// Within is the part of the record that held it, such as "providers[0]".
	Within string `json:"within,omitempty"`
	// Public, Searchable and Facet are true if the profile that read the record declares
	// that anyone may see the value, that searches match it, and that it is counted.
	Public     bool `json:"public,omitempty"`
	Searchable bool `json:"searchable,omitempty"`
	Facet      bool `json:"facet,omitempty"`
}

// Original is the text that a cleaned value was made from.
type Original struct {
	// Field is the value's place in the record, such as "published".
	Field string `json:"field"`
	Value string `json:"value"`
}
