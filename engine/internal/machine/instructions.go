package machine

import (
	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

type opcode uint8

const (
	opProceed    opcode = iota // return to the caller
	opFail                     // backtrack
	opInit                     // put a fresh variable in each slot listed in live
	opSpend                    // charge the Meter for large terms or many goals; slot is the number of steps
	opUnify                    // build args[0] and match args[1] against it
	opIs                       // match args[0] against the value of left
	opCompare                  // compare left and right; if false go to alt, or fail if alt is nil
	opBuiltin                  // run builtin; if it fails go to alt, or fail if alt is nil
	opCall                     // call procedure
	opMeta                     // call a term, as call/N does
	opMissing                  // raise the existence error for an unknown predicate
	opLookup                   // match args against facts
	opTable                    // match args against the answers of a table
	opExists                   // succeed once if a table has an answer
	opNaf                      // negate a tabled goal under the well-founded semantics
	opDelay                    // add the negation of a tabled goal to the delay list
	opRequire                  // raise a floundering error unless args are ground
	opTry                      // push a choice point that continues at alt
	opMark                     // store the target of a local cut in slot, and the delay list in slot+1
	opCut                      // cut back to the mark in slot or, if slot is -1, to the clause's entry
	opIf                       // push the choice point of the else-branch, and store its index in slot
	opCommit                   // handle a solution of the condition of ->
	opSoftCommit               // handle a solution of the condition of *->
	opCatch                    // push a catch point, and store its index in slot
	opUncatch                  // drop the catch point if the goal has left no alternatives
	opReify                    // branch on a reified test: to next if it holds, to alt if it fails
	opAssume                   // constrain an undetermined test to hold or, if negated, to fail
	opJoin                     // join the lattice value in slot with the table's best value so far
	opAnswer                   // add an answer to the activation's table
	opSolution                 // report a solution of the query
	opHalt                     // leave the run loop
)

// instr is one instruction. Which fields it uses depends on its opcode. Generated code is immutable
// and shared between queries.
type instr struct {
	op opcode
	// last marks a call that ends its clause. The callee returns directly to the clause's caller,
	// so the clause's frame can be reused.
	last bool
	// cutAhead says that a later cut may discard this goal's alternatives. Such a goal must not
	// suspend.
	cutAhead bool
	negated  bool
	test     arith.Comparison
	slot     int
	next     *instr
	alt      *instr
	args     []operand

	procedure   *procedure
	builtin     Builtin
	left, right *eval.Expression
	// sum is a faster form of left - right, or nil if the expressions are not simple enough.
	sum *eval.Sum
	// keyable is the arguments of an opLookup whose variables have all occurred earlier in the
	// clause. Only those can be ground, and so be part of an index key.
	keyable rows.Columns
	// branches holds the rarely used successors of an opIf or opReify.
	branches *branches

	goal   *rule.Goal   // the goal that the instruction was generated for, or nil
	clause *rule.Clause // the clause that contains the instruction, or nil
	scope  *scope       // the innermost construct around the instruction, or nil
	// live is the slots whose values are needed after a call. A suspension saves only these slots,
	// and the garbage collector takes them as roots.
	live rule.VarSet
}

// branches holds the successors of an instruction other than next and alt.
type branches struct {
	// These three belong to an opIf whose condition may reach a table.
	then          *instr // the then-branch, entered with the condition's first undefined solution
	undefinedElse *instr // the else-branch, when the condition had only undefined solutions
	tabled        *instr // the code to run when the condition met an incomplete table

	// remainder belongs to an opIf with a rule.Remainder, and leads to the else-branch when some
	// solutions had constraints.
	remainder *instr

	// These two belong to an opReify, and are taken when its test is undetermined.
	assumeHolds, assumeFails *instr
}

// scope is a condition, catch or aggregate that encloses a goal. The machine walks the chain of
// scopes when the goal suspends or throws.
type scope struct {
	opener *instr // the opIf or opCatch; nil for an aggregate
	goal   *rule.Goal
	outer  *scope
}

type operandKind uint8

const (
	constant operandKind = iota // a ground term, held in word
	seenVar                     // a variable whose slot is already set
	firstVar                    // the first occurrence of a variable, which sets its slot
	compound                    // a compound with variables
)

// operand is a term of a clause, ready to be built or matched.
type operand struct {
	kind operandKind
	// isFreshPair marks a compound whose two arguments are both first occurrences of variables, as
	// in most uses of [H|T]. Matching has a fast path for it.
	isFreshPair bool
	slot        int
	word        value.Word // the constant, or the compound's functor
	args        []operand
}

// halt is the instruction that makes run return.
var halt = &instr{op: opHalt}
