package catalog

import (
	"fmt"
	"testing"
)

func TestRecalledWordingIsNeverTakenForAnother(t *testing.T) {
	for range 2 {
		for i := range 4 * len(readings) {
			for _, value := range []string{fmt.Sprint("禁止开放", i), fmt.Sprint("依申请", i), "否"} {
				for _, kind := range []string{"opening", "opening-note", "sharing"} {
					if got, want := recalled(kind, value), restrictionOf(kind, value); got != want {
						t.Fatalf("%s as %s is recalled as %v, and read as %v", value, kind, got, want)
					}
				}
			}
		}
	}
}
