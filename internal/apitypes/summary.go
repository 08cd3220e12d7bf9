package apitypes

// Summary is all of a query's outcome but its answers.
type Summary struct {
	// Truth is the greatest of the answers', or False.
	Truth Truth
	// Vars names the variables of the goal, but for those that start with _.
	Vars []string
	// Count is the number of answers, true and undefined.
	Count int
	// Truncated says that the limit was reached and more answers may exist.
	Truncated bool
	// Revision is the one that the query saw.
	Revision uint64
	// Output is what the goal wrote.
	Output string
	// Warnings point at what is legal in the goal but probably not meant.
	Warnings []string
	Stats    QueryStats
	// Profile has the predicates that ran, slowest first, if the query asked for it.
	Profile []PredicateProfile
}
