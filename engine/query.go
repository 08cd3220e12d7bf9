package engine

import (
	"context"
	"iter"
	"maps"
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/plain"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

// Truth is a truth value of the well-founded semantics, as a string.
type Truth = plain.Truth

// The truth values.
const (
	False     = plain.False
	Undefined = plain.Undefined
	True      = plain.True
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
type Answer = plain.Answer

// QueryStats counts the tables that a query evaluated, and those it took from the cache.
type QueryStats struct{ TablesCreated, TablesReused int }

// Result is the outcome of a query. It holds no transaction.
type Result struct {
	// Truth is the greatest of the answers', or False.
	Truth Truth
	// Vars names the variables of the goal, but for those that start with _.
	Vars  []string
	Count int
	// Truncated says that the limit was reached and more answers may exist.
	Truncated bool
	Revision  uint64
	// Output is what the goal wrote.
	Output   string
	Warnings []string
	Stats    QueryStats
	// Profile has the predicates that ran, slowest first, if the Query asked for it.
	Profile []PredicateProfile

	values []term.Term // Count rows, flat
	notes  map[int]answerNotes
	// trueCount is how many answers come before the undefined ones.
	trueCount int
}

type answerNotes struct{ delays, constraints []string }

// Answers yields the distinct answers: the true ones in the order found, then the undefined ones.
func (r *Result) Answers() iter.Seq[Answer] {
	return func(yield func(Answer) bool) {
		width := len(r.Vars)
		for i := range r.Count {
			a := Answer{Values: make([]any, width), Truth: True, Delays: r.notes[i].delays, Constraints: r.notes[i].constraints}
			if i >= r.trueCount {
				a.Truth = Undefined
			}
			for column, t := range r.values[i*width:][:width] {
				a.Values[column] = fromTerm(t)
			}
			if !yield(a) {
				return
			}
		}
	}
}

// Query answers a question on the latest revision, and sees that one from start
// to end. It stops when ctx is done.
func (db *DB) Query(ctx context.Context, query Query) (*Result, error) {
	if query.Limit < 0 {
		return nil, fault.New(fault.BadRequest, "the limit is %d; it must be 0, for none, or more", query.Limit)
	}
	r := &run{db: db, query: query, given: slices.Sorted(maps.Keys(query.Bindings))}
	if err := db.viewInTurn(func(snapshot *storage.Snapshot, turn uint64) error { return r.answer(ctx, snapshot, turn) }); err != nil {
		return nil, err
	}
	return r.result, nil
}
