package engine

import (
	"context"
	"iter"
	"time"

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

// Query is a goal to solve, with its options.
type Query struct {
	// Goal is the source text of the goal. Its final full stop is optional.
	Goal string
	// Bindings gives values to variables of the goal. The values are data and are never parsed, so
	// they need no quoting. Answers do not report these variables.
	Bindings map[string]any
	// Limit is the maximum number of answers. 0 means no limit.
	Limit int
	// Assume adds facts, by relation name, that only this query sees. They are not stored.
	Assume map[string][][]any
	// Profile asks for a report of the work done for each predicate, in Result.Profile. Profiling
	// makes the query slower.
	Profile bool
	// Datalog gives the goal the meaning of a Datalog rule's body: the order of its parts does not
	// matter, and its aggregates group. See docs/datalog.md.
	Datalog bool
	// Now is the time that now/1, today/1 and get_time/1 give. The zero Time means the start of the query.
	Now time.Time
	// AssumeDeleted hides stored facts, by relation name, from this query. A fact that is also in
	// Assume is seen.
	AssumeDeleted map[string][][]any
	// AsOf, if not nil, makes the query read the facts and programs of a past moment, and the time
	// of that moment unless Now is set. The error code is "gone" if the history no longer has it.
	AsOf *Moment
	// PageSize, unless it is 0, asks for the answers in pages of that many. Limit then bounds all the
	// pages together. Pages are sorted by the keys of any order_by/2, and then by their values.
	PageSize int
	// Cursor is the Result.Cursor of the previous page, whose other fields must be sent again; only
	// PageSize may change, or be left 0. All pages have the revision and the time of the first. The
	// error code is "gone" once the history no longer has that revision.
	Cursor string
}

// Answer is one solution of a goal, either true or undefined. Its fields are:
//
//	Values      []any    // the value of each variable in Result.Vars
//	Truth       Truth    // True or Undefined
//	Delays      []string // the literals that an undefined answer depends on, as source text
//	Constraints []string // the constraints that remain on its variables, as source text
type Answer = apitypes.Answer

// QueryStats counts the tables that a query evaluated, and the tables that it took from the cache.
// Its fields are:
//
//	TablesCreated, TablesReused int
type QueryStats = apitypes.QueryStats

// PredicateProfile reports the work that a query did for one predicate. Its fields are:
//
//	Predicate string        // name/arity, "a condition of name/arity", or "the query"
//	Calls     int           // the calls to the predicate or, if it has only facts, the lookups
//	Tables    int           // the tables evaluated for it
//	Answers   int           // the answers in those tables, or else its solutions, or else the facts found
//	Time      time.Duration // the time spent in it, excluding the other predicates in the profile
//	Indexes   []string      // the lookups made by it or in its facts, such as "edge(+,-)"; + is a bound column
//	Kernel    bool          // whether it always ran on the join kernel
//	Why       string        // what kept it off the kernel, or which predicate it was unfolded into
//	Plan      string        // how its rules ran on the join kernel, with estimated and actual rows
type PredicateProfile = apitypes.PredicateProfile

// Summary is the outcome of a query, apart from its answers. Its fields are:
//
//	Truth     Truth              // True if any answer is true, False if there is no answer, otherwise Undefined
//	Vars      []string           // the variables of the goal, except those that start with _
//	Count     int                // the number of answers, true and undefined
//	Truncated bool               // the limit was reached, and more answers may exist
//	Revision  uint64             // the revision that the query read
//	Output    string             // the text that the goal wrote
//	Warnings  []string           // parts of the goal that are legal but probably mistakes
//	Stats     QueryStats
//	Profile   []PredicateProfile // the predicates that ran, slowest first, if Query.Profile was set
//	Cursor    string             // the Query.Cursor of the next page, or "" if there is none
type Summary = apitypes.Summary

// Result is the outcome of a query. It holds no database transaction open, so it may be kept
// indefinitely and needs no closing.
type Result struct {
	Summary

	answers session.Answers
}

// Answers yields the distinct answers. The true answers come first, in the order in which they were
// found unless they are a page, and the undefined answers follow.
func (r *Result) Answers() iter.Seq[Answer] { return r.answers.All() }

// Query solves a goal against the latest revision. It reads that revision throughout, whatever is
// written meanwhile. It stops with an error when ctx is done.
func (db *DB) Query(ctx context.Context, query Query) (*Result, error) {
	return db.Stream(ctx, query, nil)
}

// Stream is like Query, but passes every answer to the function each and keeps none in the Result.
// True answers are passed as they are found, and undefined answers at the end. An answer that has
// been passed remains valid even if the query later fails. An error from each ends the query.
//
// The function each runs inside the query's read transaction, so it must not block for long or use
// db.
func (db *DB) Stream(ctx context.Context, query Query, each func(vars []string, answer Answer) error) (*Result, error) {
	summary, answers, err := db.evaluator.Query(ctx, session.Request(query), each)
	if err != nil {
		return nil, err
	}
	return &Result{Summary: summary, answers: answers}, nil
}
