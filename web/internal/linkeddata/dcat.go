package linkeddata

import "searchd/catalog"

// dcatContext is given in full with every page, since a reader may have no internet.
var dcatContext = func() node {
	context := node{
		"dcat": "http://www.w3.org/ns/dcat#", "dct": "http://purl.org/dc/terms/", "foaf": "http://xmlns.com/foaf/0.1/",
		"skos": "http://www.w3.org/2004/02/skos/core#", "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
		"xsd": "http://www.w3.org/2001/XMLSchema#", "hydra": "http://www.w3.org/ns/hydra/core#",
	}
	for _, link := range []string{"dcat:landingPage", "dcat:accessURL", "foaf:homepage", "dct:source"} {
		context[link] = node{"@type": "@id"}
	}
	for _, date := range []string{"dct:issued", "dct:modified", "dcat:startDate", "dcat:endDate"} {
		context[date] = node{"@type": "xsd:date"}
	}
	return context
}()

// CatalogPage is one page of a DCAT catalog.
type CatalogPage struct {
	Title, Description, Publisher, Home string
	// Name is that which Trail takes.
	Name              string
	Records           []*catalog.Record
	Page, Size, Total int
	PageURL           func(page int) string
	RecordURL         func(id string) string
}

// DCAT returns the page as JSON-LD to encode. It is paged in the Hydra terms that CKAN's DCAT harvester follows.
func (p CatalogPage) DCAT() any {
	var datasets []node
	for _, r := range p.Records {
		dataset := dcatDataset(r, p.RecordURL(r.ID))
		dataset["dct:provenance"], dataset["dct:source"] = nodes("dct:ProvenanceStatement", "rdfs:label", Trail(r, p.Name)), SafeURL(r.Origin.URL)
		datasets = append(datasets, dataset.trimmed())
	}
	last := max(1, (p.Total+p.Size-1)/p.Size)
	paging := node{
		"@id": p.PageURL(p.Page), "@type": "hydra:PagedCollection", "hydra:totalItems": p.Total, "hydra:itemsPerPage": p.Size,
		"hydra:firstPage": p.PageURL(1), "hydra:lastPage": p.PageURL(last),
	}
	if p.Page > 1 {
		paging["hydra:previousPage"] = p.PageURL(min(p.Page-1, last))
	}
	if p.Page < last {
		paging["hydra:nextPage"] = p.PageURL(p.Page + 1)
	}
	whole := node{
		"@id": p.Home, "@type": "dcat:Catalog", "dct:title": p.Title, "dct:description": p.Description, "foaf:homepage": p.Home,
		"dct:publisher": node{"@type": "foaf:Organization", "foaf:name": p.Publisher}, "dcat:dataset": datasets,
	}
	return node{"@context": dcatContext, "@graph": []node{whole.trimmed(), paging}}
}

func dcatDataset(r *catalog.Record, page string) node {
	distributions := nodes("dcat:Distribution", "dcat:accessURL", Links(r))
	// A record does not say which link has which format, so the formats are had through its page.
	for _, format := range nodes("dct:MediaTypeOrExtent", "rdfs:label", r.Formats) {
		distributions = append(distributions, node{"@type": "dcat:Distribution", "dcat:accessURL": page, "dct:format": format})
	}
	dataset := node{
		"@id": page, "@type": "dcat:Dataset", "dcat:landingPage": page, "dct:identifier": r.ID,
		"dct:title": r.Title, "dct:description": r.Abstract, "dcat:keyword": r.Keywords, "dcat:version": r.Version,
		"dct:issued": r.Published, "dct:modified": r.Updated, "dcat:distribution": distributions,
		"dct:publisher":    nodes("foaf:Organization", "foaf:name", Providers(r)),
		"dcat:theme":       nodes("skos:Concept", "skos:prefLabel", themes(r)),
		"dct:spatial":      nodes("dct:Location", "rdfs:label", areas(r)),
		"dct:accessRights": nodes("dct:RightsStatement", "rdfs:label", Rights(r)),
	}
	if r.Frequency != "" {
		dataset["dct:accrualPeriodicity"] = node{"@type": "dct:Frequency", "rdfs:label": r.Frequency}
	}
	if interval(r) != "" {
		dataset["dct:temporal"] = node{"@type": "dct:PeriodOfTime", "dcat:startDate": r.Period.Begin, "dcat:endDate": r.Period.End}.trimmed()
	}
	return dataset
}
