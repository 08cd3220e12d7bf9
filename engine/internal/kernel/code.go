package kernel

import (
	"github.com/ddbd/ddbd/engine/internal/aggregate"
	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/plan"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
)

// Code is the steps of one optimised plan.Form. It is immutable, and queries may share it.
type Code struct {
	Form *plan.Form
	// Varying selects the words of an answer that the innermost loops change. The other words
	// of an answer are called fixed.
	Varying rows.Columns
	// Input, if not nil, is the atom whose rows are given to Job.Run.
	Input *plan.Node
	// Serial says that the code calls tables, or has an aggregate, which only the
	// query's own goroutine may do.
	Serial bool

	entry *step
	steps []*step // indexed by step.id
	// These are how many of each a frame needs. The key of a call fills the first registers.
	registers, cursors, collectors int
}

// opcode says what a step does. The order matters: executor.advance runs the opcodes before
// opCall, and leaves the others to executor.run.
type opcode uint8

const (
	opJump       opcode = iota // nothing; none is left in finished code
	opSet                      // output = word
	opCopy                     // output = inputs[0]
	opEqual                    // inputs[0] == inputs[1]
	opDiffer                   // inputs[0] != inputs[1]
	opTest                     // test holds for the inputs
	opCompare                  // comparison holds between left and right
	opIs                       // output = the value of left, which must equal inputs[0] if there is one
	opBuild                    // output = the compound with functor word and the inputs as arguments
	opMatch                    // inputs[0] is a compound with functor word; load its arguments
	opLookup                   // open a cursor on the rows whose key is the inputs; next is the opNextFact
	opNextFact                 // load the next row
	opNextNumber               // output = the next number from inputs[0] to inputs[1]
	opSwitch                   // go to targets[inputs[0]]
	opCollect                  // give the inputs to the collector, unless one of errors is set; then fail

	// executor.runRare runs these, which are slow or seldom used.
	opMayEqual     // inputs[0] == inputs[1], or either is value.None
	opAllSet       // no input is value.None
	opFirstError   // output = the first of errors that is set, or 0
	opNoError      // none of errors is set; otherwise output = that one
	opRaise        // raise the first of errors that is set, if any is
	opFewer        // the lookup targets[0] would find no more rows than targets[1]
	opRange        // opLookup in the order of a column, between left and right; output says if it is
	opPreviousFact // load the last row that is left
	opInLimit      // inputs[0] can still be within the limit; if not and inputs[1] is set, go to otherwise
	opBetween      // check the bounds for the opNextNumber that is next
	opInBetween    // inputs[2] is an integer from inputs[0] to inputs[1]
	opSolve        // open a cursor on the term machine's solutions for the inputs; next is the opNextFact
	opBegin        // reset the collector, or open a cursor on a remembered result and go to otherwise
	opDistinct     // the collector has not seen the inputs
	opFinish       // open a cursor on the collector's result; next is the opNextFact
	opTruth        // output = true or undefined, by the delay list
	opCount        // count a row for the profile

	opNextAnswer // load the next answer
	opCall       // open the table whose key is the inputs; next is the opNextAnswer
	opAnswer     // the inputs are an answer
	opDone       // there are no more alternatives
)

// step is one operation. Control passes to next if the step succeeds, and otherwise to fail,
// which either loads the next row of an earlier goal or starts an alternative. The opcodes say
// which of the other fields they use.
//
// A Datalog rule raises an error only for a row that no other goal rejects. A step with a flag
// therefore does not raise: it sets that register to its own id, as a word, and goes on, to
// onError if it has one. A value that it could not compute is value.None.
type step struct {
	op         opcode
	negated    bool // this opCall is a tabled negation (naf_tabled)
	sealed     bool // this opCall needs its table complete, because an aggregate reads it
	hoisted    bool // this test is a filter, which a memoised suffix skips
	datalog    bool // the arithmetic is Datalog's
	anyText    bool // this opIs passes text on, for max or min
	inBatches  bool // this loop has a faster way than one row at a time; see below
	comparison arith.Comparison
	id         int32
	next, fail *step

	inputs []int // registers
	output int   // a register
	loads  []load
	stride int // the number of words in each row that the step loads
	cursor int // the index of the cursor that holds those rows
	// delays is the register that holds the derivation's delay list, or noRegister before the
	// first call to a table. Each opNextAnswer sets a register of its own.
	delays      int
	flag        int // a register, or noRegister
	word        value.Word
	left, right *eval.Expression

	opener    *step // the step that opens the cursor of a loop, or the opBegin of an aggregate's step
	otherwise *step
	onError   *step
	targets   []*step
	errors    []int // registers that are flags

	// One of these is set if inBatches is.
	vectorJoin *vectorJoin
	suffix     *joinSuffix
	counter    *step // the opCollect that only counts the rows
	passenger  *passenger
	parallel   *parallelScan

	// prefetches are the lookups that a loop prepares for its next rows.
	prefetches []prefetch

	// varying selects the words of an opAnswer that its innermost loop changes.
	varying   rows.Columns
	test      eval.TermTest
	collector int // an index in the frame
	spec      *aggregate.Spec
	bound     rows.Columns // the key columns of an opLookup or opSolve
	// optional says that an opLookup is in the second branch of an intersection, which is taken
	// only once its indexes exist.
	optional bool
	expected float64 // the estimated number of runs of an opLookup
	prejoin  *Code   // gives the rows that an opLookup searches, if they are not those of a relation
	pattern  eval.CallPattern
	// live counts the registers that are set before an opCall, or after a loop's loads.
	live int
	node *plan.Node // what the step was made from
}

const noRegister = -1

// load copies a column of a row to a register.
type load struct{ column, register int }

// successors returns every step that control can pass to from this one.
func (s *step) successors() []**step {
	links := []**step{&s.next, &s.fail, &s.otherwise, &s.onError}
	for i := 0; s.op == opSwitch && i < len(s.targets); i++ {
		links = append(links, &s.targets[i])
	}
	return links
}

// WantsRuns reports whether a Job is much faster if input rows that differ only in their
// varying word come together.
func (c *Code) WantsRuns() bool { return c.entry.passenger != nil }

// Needs calls visit for each index on a computed relation that the code may read.
func (c *Code) Needs(visit func(read *plan.Node, key rows.Columns, optional bool)) {
	for _, s := range c.steps {
		if s.op == opLookup && s.node.Op == plan.Read {
			visit(s.node, s.bound, s.optional)
		}
	}
}
