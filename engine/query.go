package engine

import (
	"context"
	"iter"

	"github.com/ddbd/ddbd/engine/internal/session"
	"github.com/ddbd/ddbd/internal/apitypes"
)

// Truth is a truth value of the well-founded semantics: the string "false", "undefined" or "true".
type Truth = apitypes.Truth

// The truth values.
const (
	False     = apitypes.False
	Undefined = apitypes.Undefined
	True      = apitypes.True
)

// Query is a question.
type Query struct {
	// Goal is source text. Its final full stop is optional.
	Goal string
	// Bindings gives values to variables of the goal, as data. Those are not reported.
	Bindings map[string]any
	// Limit bounds the number of answers, unless it is 0.
	Limit int
	// Assume adds facts, by relation name, for this query alone.
	Assume map[string][][]any
	// Profile asks for Result.Profile. The query is slower for it.
	Profile bool
}

// Answer is one way in which a goal holds, or may. Its fields are:
//
//	Values      []any    // one for each of Result.Vars
//	Truth       Truth    // True or Undefined
//	Delays      []string // the literals that an undefined answer rests on, as source text
//	Constraints []string // those still pending on its variables, as source text
type Answer = apitypes.Answer

// QueryStats counts the tables that a query evaluated, and those it took from the cache.
// Its fields are:
//
//	TablesCreated, TablesReused int
type QueryStats = apitypes.QueryStats

// PredicateProfile is what one predicate cost a query. Its fields are:
//
//	Predicate string        // name/arity, "a condition of name/arity", or "the query"
//	Calls     int           // calls to it or, if it has only facts, lookups
//	Tables    int           // those that it evaluated
//	Answers   int           // in its tables, or its solutions, or the facts that its lookups found
//	Time      time.Duration // without that of the other predicates
//	Indexes   []string      // the lookups by it or of it, as in "edge(+,-)" with + for a given column
//	Kernel    bool          // it ran on the join kernel, every time
//	Why       string        // what kept it off the kernel, or what it was unfolded into
type PredicateProfile = apitypes.PredicateProfile

// Summary is all of a query's outcome but its answers. Its fields are:
//
//	Truth     Truth              // the greatest of the answers', or False
//	Vars      []string           // the variables of the goal, except those that start with _
//	Count     int                // the number of answers, true and undefined
//	Truncated bool               // the limit was reached, and more answers may exist
//	Revision  uint64             // the one that the query saw
//	Output    string             // what the goal wrote
//	Warnings  []string           // what is legal in the goal but probably not meant
//	Stats     QueryStats
//	Profile   []PredicateProfile // the predicates that ran, slowest first, if Query.Profile was set
type Summary = apitypes.Summary

// Result is the outcome of a query. It holds no transaction.
type Result struct {
	Summary

	answers session.Answers
}

// Answers yields the distinct answers: the true ones in the order found, then the undefined ones.
func (r *Result) Answers() iter.Seq[Answer] { return r.answers.All() }

// Query answers a question on the latest revision, and sees that one from start
// to end. It stops when ctx is done.
func (db *DB) Query(ctx context.Context, query Query) (*Result, error) {
	return db.Stream(ctx, query, nil)
}

// Stream is Query, but passes the answers to each and keeps none in the Result:
// the true ones as they are found, the undefined ones at the end. Answers that were
// passed hold even if an error follows. An error from each ends the query.
//
// each runs inside the query's transaction, so it must neither wait long nor use db.
func (db *DB) Stream(ctx context.Context, query Query, each func(vars []string, answer Answer) error) (*Result, error) {
	summary, answers, err := db.evaluator.Query(ctx, session.Request(query), each)
	if err != nil {
		return nil, err
	}
	return &Result{Summary: summary, answers: answers}, nil
}
