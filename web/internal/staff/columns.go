package staff

import (
	"fmt"
	"slices"
	"strings"

	"searchd/ingest"
	"searchd/internal/metadata/fieldpath"
	"searchd/internal/text/message"
	"searchd/web/internal/portal"
)

// places are those that the upload page offers for a column. A mapping file can name any field.
var places = strings.Fields(`title abstract id resource_id providers.name providers.code providers.department providers.contact providers.phones providers.emails
	categories:主题分类 topics keywords sharing.type sharing.condition sharing.method opening.type opening.condition security.class
	items.name items.data_type items.sensitivity formats frequency published updated links.url spatial.area extensions`)

type tableView struct {
	File, Sheet, Kind string
	Columns           []columnView
}

type columnView struct {
	ingest.Column
	// Places has the value of each option as its URL.
	Places []portal.Choice
}

// tableViews names the kinds of tables and the places of columns in the portal's language.
func (p pages) tableViews(tables []ingest.Table) (views []tableView) {
	for _, table := range tables {
		view := tableView{File: table.File, Sheet: table.Sheet, Kind: message.Word(p.Language(), "kind-"+table.Kind)}
		for _, column := range table.Columns {
			offered := places
			if !slices.Contains(places, column.Place) {
				offered = append([]string{column.Place}, places...)
			}
			c := columnView{Column: column}
			for _, place := range offered {
				c.Places = append(c.Places, portal.Choice{Link: portal.Link{Label: p.placeLabel(place), URL: place}, Chosen: place == column.Place})
			}
			view.Columns = append(view.Columns, c)
		}
		views = append(views, view)
	}
	return views
}

func (p pages) placeLabel(place string) string {
	switch at, scheme := fieldpath.Find(place), strings.TrimPrefix(place, "categories:"); {
	case at != nil && strings.HasPrefix(at.Path, "items.") && at.Entity != nil:
		return fmt.Sprint(p.FieldLabel("items"), " › ", p.FieldLabel(at.Path))
	case at != nil && at.Entity != nil && at.Entity.Key == at && at.Path != "sharing.type" && at.Path != "opening.type":
		return p.FieldLabel(at.Entity.Path)
	case at != nil:
		return p.FieldLabel(at.Path)
	case place == "topics":
		return p.T("topics")
	case scheme != place:
		return p.FieldLabel("categories") + " › " + scheme
	default:
		return p.T("extensions")
	}
}
