package apitypes

import "time"

// PredicateProfile is what one predicate cost a query.
type PredicateProfile struct {
	// Predicate is name/arity.
	Predicate string
	// Calls counts calls to it or, for facts, lookups. Tables counts those that it
	// evaluated, and Answers their answers or the facts that were read.
	Calls, Tables, Answers int
	// Time leaves out that of the other predicates in the profile.
	Time time.Duration
	// Indexes has each way in which its facts were looked up, as in "edge(+,-)", with + for a given column.
	Indexes []string
	// Kernel says that it ran on the join kernel, and Why, if it has rules and did not, what kept it off.
	Kernel bool
	Why    string
}

// QueryStats counts the tables that a query evaluated, and those it took from the cache.
type QueryStats struct{ TablesCreated, TablesReused int }
