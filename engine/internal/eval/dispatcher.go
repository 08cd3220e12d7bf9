package eval

import (
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
)

// Dispatcher decides whether the join kernel or the term machine runs a call. Both
// of those import this package, so the one implementation is in package session,
// which imports them. Tabled and Untabled are called once for each call pattern in a query.
type Dispatcher interface {
	// Tabled chooses how the clauses of a new family run.
	Tabled(*Family) Execution
	// Untabled returns a faster way than resolution to solve calls of an untabled
	// predicate, or nil if there is none.
	Untabled(CallPattern) StartStream
	// Solve has the term machine solve a predicate that reaches no table and whose solutions
	// are ground. An argument that is value.None is a new variable. each is given all the
	// arguments of a solution, and must not keep the slice.
	Solve(p *rule.Predicate, args []value.Word, each func(solution []value.Word) (more bool)) error
}

// Execution says how the tables of a family are filled.
type Execution struct {
	Runner tabling.Runner
	// Varying selects the words of an answer that the Runner's innermost loops change.
	Varying rows.Columns
	// SubsumptionSafe promises that the answers of any more specific call are exactly
	// those answers of this family that match it.
	SubsumptionSafe bool
}

// StartStream starts a call whose ground arguments are key.
type StartStream func(key []value.Word) Stream

// Stream gives the solutions of one call.
type Stream interface {
	// Next returns the values of the call's variables, which are valid only until
	// the query runs any other goal. value.None leaves a variable unbound. ok is false when there are no more solutions.
	Next() (row []value.Word, ok bool, err error)
	// Ended reports whether Next is sure to find no more solutions. A false result
	// does not promise that there is another.
	Ended() bool
}
