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
	opProceed  opcode = iota // return to the caller
	opFail                   // backtrack
	opInit                   // give the slots in live fresh variables
	opSpend                  // count slot steps of work, for large terms or many goals
	opUnify                  // build args[0] and match args[1] with it
	opIs                     // match args[0] with the value of left
	opCompare                // compare left and right; if false go to alt, or fail
	opBuiltin                // run builtin; if it fails go to alt, or fail
	opCall                   // call procedure
	opMeta                   // call a term
	opMissing                // raise an existence error
	opLookup                 // match args with facts
	opTable                  // match args with the answers of a table
	opExists                 // succeed once if a table has an answer
	opNaf                    // naf_tabled
	opDelay                  // note that the negation of a table is undefined
	opRequire                // raise floundering unless args are ground
	opTry                    // leave a choice of alt
	opMark                   // note in slot where a local cut goes back to
	opCut                    // cut back to the mark in slot or, at -1, to the clause's entry
	opIf                     // leave the choice of the else-branch, and note it in slot
	opCommit                 // a solution of the condition of ->
	opSoft                   // a solution of the condition of *->
	opCatch                  // leave a catch point, and note it in slot
	opUncatch                // the goal of a catch has succeeded
	opReify                  // branch on a reified test: next if it holds, alt if not
	opAssume                 // constrain an undetermined test to hold or, if negated, to fail
	opJoin                   // join a lattice value with the best so far
	opAnswer                 // add an answer to the activation's table
	opSolution               // report a solution of the query
	opHalt                   // leave the run loop
)

// instr is one instruction. Code is immutable and shared between queries.
type instr struct {
	op opcode
	// last says that a call is the last of its clause, and gives up the frame.
	last bool
	// cutAhead says that a cut may follow which would discard this goal's alternatives.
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
	sum         *eval.Sum // left - right, if it is one
	// keyable is the arguments of a lookup whose variables have all occurred before it.
	keyable rows.Columns
	// branches is the rarer ways on from an opIf or opReify.
	branches *branches

	goal   *rule.Goal
	clause *rule.Clause
	scope  *scope
	// live is the slots that are needed after a call. A suspension saves those.
	live rule.VarSet
}

type branches struct {
	// For a condition that may reach a table:
	then          *instr // for the first undefined solution
	undefinedElse *instr // when it had only undefined solutions
	tabled        *instr // when it met an incomplete table
	// For an undetermined test:
	assumeHolds, assumeFails *instr
}

// scope is a construct around a goal that matters when it suspends or throws.
type scope struct {
	opener *instr // the opIf or opCatch; nil for an aggregate
	goal   *rule.Goal
	outer  *scope
}

type operandKind uint8

const (
	constant operandKind = iota
	seen                 // a variable whose slot is set
	first                // a variable that occurs here first
	compound
)

// operand is a term of a clause, ready to be built or matched.
type operand struct {
	kind operandKind
	// takesApart says that it is a compound of two first variables, as [H|T] mostly is.
	takesApart bool
	slot       int
	word       value.Word // the constant, or the compound's functor
	args       []operand
}

var halt = &instr{op: opHalt}
