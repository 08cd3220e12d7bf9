package apitypes

import "github.com/ddbd/ddbd/internal/fault"

// Plan says how a query was evaluated.
type Plan struct {
	// Profile lists the predicates that ran, slowest first, each with the text of its plan.
	Profile []PredicateProfile
	// Count is the number of answers that were found and discarded.
	Count int
	// Truncated says that the limit on the number of answers was reached and more answers may
	// exist.
	Truncated bool
	// Revision is the revision of the database that the query read.
	Revision uint64
	// Warnings describe parts of the goal that are legal but probably mistakes.
	Warnings []string
	// Stopped is the limit or error that ended the evaluation early, or nil. The other fields then
	// cover the work until that point.
	Stopped *fault.Error
}
