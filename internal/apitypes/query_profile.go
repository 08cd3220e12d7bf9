package apitypes

import "time"

// PredicateProfile is what one predicate cost a query.
type PredicateProfile struct {
	// Predicate is name/arity.
	Predicate string
	// Calls counts the calls to the predicate or, for stored facts, the lookups. Tables counts
	// the tables that were evaluated for it. Answers counts the answers in those tables, or
	// the facts that were read.
	Calls, Tables, Answers int
	// Time excludes the time spent in the other predicates of the profile.
	Time time.Duration
	// Indexes lists each way in which the predicate's facts were looked up, as in "edge(+,-)",
	// where + marks a column whose value was given.
	Indexes []string
	// Kernel reports whether the predicate ran on the join kernel, the engine's fast evaluator
	// for rules that it can compile to joins.
	Kernel bool
	// Why is the reason that a predicate with rules did not run on the join kernel.
	Why string
	// Plan says how the predicate's rules ran on the join kernel, with estimated and actual rows.
	// It is text for people to read, in the format of docs/planner.md.
	Plan string
}

// QueryStats counts the tables that a query evaluated and the tables that it took from the
// cache.
type QueryStats struct{ TablesCreated, TablesReused int }
