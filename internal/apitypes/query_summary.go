package apitypes

// Summary is the outcome of a query, apart from the answers themselves.
type Summary struct {
	// Truth is True if any answer is true, Undefined if all answers are undefined, and False if
	// there are no answers.
	Truth Truth
	// Vars names the variables of the goal, except those that start with _.
	Vars []string
	// Count is the number of answers, true and undefined.
	Count int
	// Truncated says that the limit on the number of answers was reached and more answers may
	// exist.
	Truncated bool
	// Revision is the revision of the database that the query read.
	Revision uint64
	// Output is the text that the goal printed, with write/1 for example.
	Output string
	// Warnings describe parts of the goal that are legal but probably mistakes.
	Warnings []string
	Stats    QueryStats
	// Profile lists the predicates that ran, slowest first. It is set only if the query asked for
	// a profile.
	Profile []PredicateProfile
	// Cursor asks for the next page. It is empty on the last page, and for a query without pages.
	Cursor string
}
