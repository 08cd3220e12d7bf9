package kernel

import (
	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// Plan is the code for one call pattern. It is immutable and shared between queries.
type Plan struct {
	// Varying selects the words of an answer that the innermost loops change. The
	// other words of an answer are called fixed.
	Varying rows.Columns
	// Unfolded lists the user's untabled predicates that were inlined into the plan.
	Unfolded []*rule.Predicate

	// refusal, if it is not empty, says why the pattern could not be planned.
	refusal string
	// instantiationSensitive says that the plan has a negation, condition, cut or
	// var/1 whose outcome could change if the caller bound more arguments.
	instantiationSensitive bool

	entry *step
	steps []*step // indexed by step.id
	// keyWidth counts the ground arguments of the call, which fill the first registers.
	keyWidth int
	// registers and cursors are how many of each an activation needs.
	registers, cursors int
}

// opcode says what a step does. The order matters: executor.advance runs the opcodes
// before opCall, and the opcodes from opNextAnswer on need a table or end the plan.
type opcode uint8

const (
	opSet        opcode = iota // output = word
	opEqual                    // inputs[0] == inputs[1]
	opDiffer                   // inputs[0] != inputs[1]
	opTest                     // test holds for the inputs
	opCompare                  // comparison holds between left and right
	opIs                       // output = the value of left
	opBuild                    // output = the compound with functor word and the inputs as arguments
	opMatch                    // inputs[0] is a compound with functor word; load its arguments
	opLookup                   // open a cursor on the facts whose key is the inputs; next is the opNextFact
	opFewer                    // goal has fewer facts with the inputs as key than rival has in all
	opNextFact                 // load the next fact
	opBetween                  // start counting from inputs[0] to inputs[1]; next is the opNextNumber
	opNextNumber               // output = the next number
	opNextAnswer               // load the next answer
	opCall                     // open the table whose key is the inputs; next is the opNextAnswer
	opAnswer                   // add the inputs as an answer to the activation's table
	opDone                     // the activation has no more alternatives
)

// step is one operation of a Plan. Control passes to next if the step succeeds, and
// otherwise to fail, which either loads the next row of an earlier goal or starts an
// alternative. The opcodes say which of the other fields they use.
type step struct {
	op         opcode
	negated    bool // this opCall is a tabled negation (naf_tabled)
	hoisted    bool // this test is a filter, which a memoised suffix skips
	comparison arith.Comparison
	id         int32 // steps are numbered in the order in which they were planned
	next, fail *step
	opener     *step // for an opNextAnswer, the opCall that opens its table

	inputs []int // registers
	output int   // a register
	loads  []load
	stride int // the number of words in each row that the step loads
	cursor int // the index of the cursor that holds those rows
	// delays is the register that holds the derivation's delay list, or noRegister
	// before the first call to a table. Each opNextAnswer sets a register of its own.
	delays int

	// vectorJoin and suffix, if set, are faster ways to run all the steps that follow.
	vectorJoin *vectorJoin
	suffix     *joinSuffix
	// varying selects the words of an opAnswer that its innermost loop changes.
	varying rows.Columns

	word        value.Word
	left, right *eval.Expression
	test        eval.TermTest
	bound       rows.Columns     // the key columns of an opLookup or opFewer
	pattern     eval.CallPattern // what an opCall calls
	// live counts the registers that are set before an opCall, or after an opNextAnswer.
	live int

	goal  *rule.Goal // the goal that the step implements
	rival *rule.Goal // the unkeyed lookup that an opFewer compares goal with
	place rule.Place // where goal was written, for error messages
}

const noRegister = -1

// load copies a column of a row to a register.
type load struct{ column, register int }

// planKey is the rule.Memo key under which a predicate caches the Plan of a call pattern.
type planKey string

// PlanOf returns the Plan for a call pattern, or nil if the pattern needs the term machine.
func PlanOf(pool *value.Pool, pattern eval.CallPattern) *Plan {
	if plan := cachedPlan(pool, pattern); plan.refusal == "" {
		return plan
	}
	return nil
}

// cachedPlan plans a call pattern on first use. The result may hold only a refusal.
func cachedPlan(pool *value.Pool, pattern eval.CallPattern) *Plan {
	return rule.Memo(pattern.Predicate, planKey(pattern.ID()), func() *Plan { return newPlan(pool, pattern) })
}
