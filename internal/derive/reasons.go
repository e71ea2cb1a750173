package derive

import (
	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/internal/derive/region"
	"searchd/internal/derive/topic"
)

// Reasons says why a record got what Of gives it.
type Reasons struct {
	// Words decided its classes. There are none if it states a class.
	Words []topic.Reason
	// Region is "" if it has none.
	Region region.Reason
}

// Why returns the reasons for a view of a record.
func Why(view *catalog.Record, local *dictionaries.Local) (why Reasons) {
	if !statesClass(view) {
		why.Words = Classifier(local).Explain(topicText(view))
	}
	_, why.Region = region.Of(regionText(view), view.SourceRegion)
	return why
}
