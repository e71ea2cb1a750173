package ckan_test

import (
	"testing"

	"searchd/internal/testenv"
)

func TestContractHoldsOnSharedBackEnds(t *testing.T) {
	testenv.Contract(t, TestCKANFiltersAreHonouredOrRefused, TestModifiedMovesWithABackDatedUpdateAndNotWithAHiddenOne)
}
