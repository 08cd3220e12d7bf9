package engine

import (
	"context"

	"github.com/ddbd/ddbd/engine/internal/session"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
)

// Plan says how a query was evaluated. Its fields are:
//
//	Profile   []PredicateProfile // the predicates that ran, slowest first, each with the text of its plan
//	Count     int                // the number of answers that were found and discarded
//	Truncated bool               // Query.Limit was reached, and more answers may exist
//	Revision  uint64             // the revision that the query read
//	Warnings  []string           // parts of the goal that are legal but probably mistakes
//	Stopped   *Error             // why the evaluation ended early, or nil if it did not
type Plan = apitypes.Plan

// Plan runs a query, discards its answers, and returns the plans that it used, with estimated and
// actual rows. It takes no table from the cache, so it shows all the work that the query needs.
//
// If the deadline of ctx, a memory limit or an error in a rule stops the evaluation, Plan still
// succeeds: the result covers the work until then, and its field Stopped has the reason. Plan
// returns an error if the query cannot start, as when the goal does not compile, if ctx is
// cancelled, or if the database fails.
func (db *DB) Plan(ctx context.Context, query Query) (*Plan, error) {
	summary, err := db.evaluator.Plan(ctx, session.Request(query))
	plan := &Plan{
		Profile: summary.Profile, Count: summary.Count, Truncated: summary.Truncated,
		Revision: summary.Revision, Warnings: summary.Warnings,
	}
	if err == nil {
		return plan, nil
	}
	plan.Stopped = fault.From(err)
	if plan.Profile == nil || !isCausedByEvaluation(plan.Stopped) {
		return nil, err
	}
	return plan, nil
}

// isCausedByEvaluation reports whether an error comes from what the goal and the rules did, as
// opposed to the caller, the request's values or the state of the database.
func isCausedByEvaluation(err *Error) bool {
	switch err.Code {
	case fault.Cancelled, fault.BadRequest, fault.BadData, fault.TooLarge, fault.Overloaded, fault.Internal, fault.Corrupt:
		return false
	}
	return true
}
