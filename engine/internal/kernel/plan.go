// Package kernel is the join kernel. It runs the tabled predicates whose
// variables are all ground once bound: Datalog with arithmetic, negation and
// if-then-else, untabled helpers unfolded into it.
//
// For one shape of call, the planner works out which variables are bound at each
// goal, and so does unification and backtracking ahead of time. What is left is
// a tree of steps over a file of registers, with no trail, no choice points and
// no allocation per derivation. A suspension is a step and the registers set before it.
package kernel

import (
	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// Plan is the code of one shape of call. It is immutable and shared between queries.
type Plan struct {
	// Varying is the words of an answer that the innermost loops change.
	Varying rows.Columns
	// Unfolded has the untabled predicates of programs that are part of it.
	Unfolded []*rule.Predicate

	// refusal, if it is not empty, says why there is no code.
	refusal string
	// moody says that it may treat an unbound argument unlike a bound one.
	moody bool
	entry *step
	steps []*step // by id
	// The key of the call is in the first registers.
	keyWidth, registers, cursors int
}

type opcode uint8

const (
	opSet        opcode = iota // out = word
	opEqual                    // in[0] == in[1]
	opDiffer                   // in[0] != in[1]
	opTest                     // test holds of in
	opCompare                  // left and right compare as asked
	opIs                       // out = left
	opBuild                    // out = the compound with functor word and arguments in
	opMatch                    // in[0] has functor word; load its arguments
	opLookup                   // open the facts with key in; next is the opNextFact
	opFewer                    // the facts with key in are fewer than all those of rival
	opNextFact                 // load the next fact
	opBetween                  // start a count from in[0] to in[1]; next is the opNextNumber
	opNextNumber               // load the next number
	opNextAnswer               // load the next answer
	opCall                     // open the table with key in; next is the opNextAnswer
	opAnswer                   // add in to the activation's table
	opDone                     // the activation has no more alternatives
)

// step is one operation. It goes on to next if it succeeds, and otherwise to
// fail: the step that loads the next row of an earlier goal, or the start of an
// alternative.
type step struct {
	op         opcode
	negated    bool // an opCall is naf_tabled
	hoisted    bool // the test is a filter of a tail
	comparison arith.Comparison
	id         int32
	next, fail *step
	opener     *step // the opCall of an opNextAnswer

	in     []int // registers
	out    int
	loads  []load
	stride int // of the rows that it loads from
	cursor int
	// delays is the register with the derivation's delays so far, or noRegister.
	// An opNextAnswer sets it.
	delays int

	// sweep or tail, if set, takes the place of the steps that follow.
	sweep *sweep
	tail  *tail
	// varying is the words of an opAnswer that its innermost loop changes.
	varying rows.Columns

	word        value.Word
	left, right *eval.Expression
	test        eval.TermTest
	bound       rows.Columns
	shape       eval.CallPattern
	// live is the number of registers that are set before an opCall, or by the end of an opNextAnswer.
	live int

	goal, rival *rule.Goal
	place       rule.Place
}

const noRegister = -1

// load copies a column of a row to a register.
type load struct{ column, register int }

type planKey string

// PlanOf returns the Plan for a shape of call, or nil if it needs the term machine.
func PlanOf(pool *value.Pool, shape eval.CallPattern) *Plan {
	if plan := planned(pool, shape); plan.refusal == "" {
		return plan
	}
	return nil
}

func planned(pool *value.Pool, shape eval.CallPattern) *Plan {
	return rule.Memo(shape.Predicate, planKey(shape.ID()), func() *Plan { return newPlan(pool, shape) })
}
