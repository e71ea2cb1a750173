package derive

import (
	"cmp"
	"fmt"
	"sync/atomic"

	"searchd/dictionaries"
	"searchd/internal/derive/topic"
)

// LoadLocal is dictionaries.LoadLocal, and also checks the lists that only this package can read.
func LoadLocal(folder string) (*dictionaries.Local, error) {
	local, err := dictionaries.LoadLocal(folder)
	if err != nil {
		return nil, err
	}
	for where, row := range local.Subjects() {
		if err := topic.CheckRow(row); err != nil {
			return nil, fmt.Errorf("%s: %w", where, err)
		}
	}
	return local, nil
}

// recent has the classifiers of the dictionaries that were last used. During a rebuild two are in use.
var recent atomic.Pointer[[2]classifierOf]

type classifierOf struct {
	local *dictionaries.Local
	*topic.Classifier
}

// Classifier returns the one for an operator's dictionaries, which may be nil.
func Classifier(local *dictionaries.Local) *topic.Classifier {
	known := cmp.Or(recent.Load(), &[2]classifierOf{})
	for _, c := range known {
		if c.local == local && c.Classifier != nil {
			return c.Classifier
		}
	}
	var rows [][]string
	for _, row := range local.Subjects() {
		rows = append(rows, row)
	}
	made := topic.New(local, rows)
	recent.Store(&[2]classifierOf{{local, made}, known[0]})
	return made
}
