package api_test

import (
	"testing"

	"searchd/internal/testenv"
)

func TestContractHoldsOnSharedBackEnds(t *testing.T) {
	testenv.Contract(t,
		TestAPIAnswersInTheDocumentedShape, TestResourcesAreDiscoveredByWhatTheyHold, TestCursorGivesEachHitOnceThoughRecordsArriveMeanwhile,
		TestKeyWorksUntilItIsRevoked, TestAnsweredUploadIsSearchable, TestReplaceNeedsTheTagOfWhatWasRead,
		TestBoundKeyCannotChangeAnotherSource, TestMirrorFromTheFeedEndsEqualToTheCatalog)
}
