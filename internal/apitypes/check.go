package apitypes

// Checks is the outcome of a batch of checks. It is also the JSON of the reply.
type Checks struct {
	// Revision is the revision of the database that every check read.
	Revision uint64 `json:"revision"`
	// Results has one element for each entry of the batch, in order.
	Results []CheckResult `json:"results"`
	// Warnings describe parts of the goal that are legal but probably mistakes.
	Warnings []string `json:"warnings,omitempty"`
}

// CheckResult is the outcome of one check.
type CheckResult struct {
	// Holds says that Truth is True, so it is false for an undefined goal.
	Holds bool  `json:"holds"`
	Truth Truth `json:"truth"`
}
