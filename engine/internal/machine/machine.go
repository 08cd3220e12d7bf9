// Package machine is the term machine, which can run any clause. It compiles clauses to
// instructions and runs them by depth-first resolution, with argument indexing, last-call
// optimisation, cut, catch and constraints. For tabled calls it is a tabling.Runner.
//
// Frames (environments), choice points and the trail follow Warren, "An Abstract Prolog Instruction
// Set" (1983). Unlike that machine, this one keeps every variable of a clause in a frame slot and
// has no registers, instructions form a linked graph, and one instruction builds or matches whole
// terms.
//
// The stacks are slices, so the Go stack does not grow with the depth of a proof. A method that
// runs an instruction returns the next instruction, or nil to backtrack.
package machine

import (
	"unsafe"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
)

// Machine runs the goals of one query. It is not safe for concurrent use.
type Machine struct {
	// Context is the state that the Machine shares with the join kernel.
	Context *eval.Context
	// Heap is Context.Heap, repeated here to save a pointer load in the run loop.
	*heap.Heap
	builtins Builtins

	frames  []frame
	stack   []value.Word // the slots of all frames
	choices []choice
	saved   []value.Word // the words that choice points need to try their next alternative
	objects []object
	// watching has the coverages with domains. The conditions of some may have ended.
	watching []*coverage

	frame int32        // the index of the running clause's frame
	slots []value.Word // that frame's part of stack
	args  []value.Word // the arguments of the call being made
	// delays is the delay list: a list term of the undefined literals that the current
	// derivation depends on. Literals whose tables are still incomplete are not here but in
	// activation.pending.
	delays value.Word

	activations []activation
	failure     *tabling.Failure              // the error that ended an activation, until run returns it
	solution    func() (more bool, err error) // the callback of the innermost Solve

	recursiveCalls int             // the number of calls to procedures with mayLoop set
	lastRecursive  *rule.Predicate // the predicate of the latest such call
	awaited        tabling.Table   // the incomplete table that last interrupted the condition of a ->

	builtinCall *instr // the instruction of the running built-in, or nil
	output      []byte // the text that the query has written
	heldBytes   int64  // the memory of objects, and of code that this query generated
	// Memo is where a built-in may cache a value for its next call. Any other built-in may
	// overwrite it.
	Memo any

	targets            map[value.Functor]*procedure // what call/N runs for a goal that is no control construct
	skeletons          map[string]*procedure        // compiled meta-calls, by skeleton key
	reifiableSkeletons map[string]bool              // the results of IsReifiable, by skeleton key
	streamers          map[*procedure][]streamer    // the join kernel's entry points, by call pattern
	profileExits       map[*procedure]*instr        // the return addresses that count solutions for a profile
	sites              sites

	// The remaining fields are scratch buffers, reused to avoid allocation.
	pattern          []int32
	row, key, thawed []value.Word
	callSites        []callSite
}

// frame is the environment of a running clause.
type frame struct {
	call      *instr     // the calling instruction; the clause returns to call.next
	parent    int32      // the frame in which call runs
	base, end int32      // the frame's slots are Machine.stack[base:end]
	cut       int32      // the number of choice points when the predicate was called
	delays    value.Word // the delay list when the clause was entered
}

// Builtins maps the name and arity of each predicate written in Go to its implementation.
type Builtins map[term.Indicator]Builtin

// New returns a Machine with nothing running.
func New(context *eval.Context, builtins Builtins) *Machine {
	return &Machine{
		Context:  context,
		Heap:     context.Heap,
		builtins: builtins,
		delays:   value.Nil,
		frames:   make([]frame, 1, 8),
		stack:    make([]value.Word, 0, 64),
		choices:  make([]choice, 0, 4),
	}
}

// Bytes estimates the memory that the Machine holds, not counting its Context.
func (m *Machine) Bytes() int64 {
	bytes := cap(m.output) + 8*(cap(m.stack)+cap(m.saved))
	bytes += cap(m.frames) * int(unsafe.Sizeof(frame{}))
	bytes += cap(m.choices) * int(unsafe.Sizeof(choice{}))
	bytes += cap(m.activations) * int(unsafe.Sizeof(activation{}))
	bytes += cap(m.objects) * int(unsafe.Sizeof(object{}))
	return m.heldBytes + int64(bytes)
}

// Solve runs a predicate on args. It calls solution once for each solution, with the solution's
// bindings in place, until solution returns false or an error. The result left reports whether
// solution stopped the search while alternatives remained.
//
// The callback may call Solve again, provided that the current solution is true rather than
// undefined.
func (m *Machine) Solve(p *rule.Predicate, args []value.Word, solution func() (more bool, err error)) (left bool, err error) {
	outer := m.solution
	baseChoices := len(m.choices) + 1 // includes the barrier that activate pushes
	defer func() { m.solution = outer }()
	m.solution = func() (bool, error) {
		more, err := solution()
		left = !more && len(m.choices) > baseChoices
		return more, err
	}
	m.activate(0, nil)
	m.args = append(m.args[:0], args...)
	exit := &instr{next: &instr{op: opSolution}}
	start := m.enter(procedureOf(p), exit, m.pushFrame(nil, 0, 0))
	if failure := m.run(start); failure != nil {
		return false, failure.Err
	}
	return left, nil
}

// run is the interpreter loop. It runs the innermost activation from in until the activation ends
// or blocks on a table, and returns the error that ended it, if any.
func (m *Machine) run(in *instr) *tabling.Failure {
	for {
		if in == nil {
			in = m.backtrack()
			continue
		}
		switch in.op {
		case opProceed:
			f := &m.frames[m.frame]
			in = f.call.next
			m.setFrame(f.parent)
		case opFail:
			in = nil
		case opInit:
			for slot := range in.live.All() {
				m.slots[slot] = m.NewVar()
			}
			in = in.next
		case opSpend:
			m.Meter.Spend(in.slot)
			in = in.next
		case opUnify:
			in = m.proceedIf(m.match(&in.args[1], m.build(&in.args[0])), in)
		case opIs:
			in = m.is(in)
		case opCompare:
			in = m.compare(in)
		case opBuiltin:
			in = m.callBuiltin(in)
		case opCall:
			m.buildArgs(in)
			call, parent := m.continuation(in)
			in = m.enter(in.procedure, call, parent)
		case opMeta:
			in = m.callTerm(in)
		case opMissing:
			in = m.missing(in)
		case opLookup:
			in = m.lookup(in)
		case opTable, opExists, opNaf:
			in = m.callTable(in)
		case opDelay:
			m.buildArgs(in)
			m.delayLiteral(in, m.args)
			in = in.next
		case opRequire:
			in = m.require(in)
		case opTry:
			m.pushChoice(alternative, in.alt)
			in = in.next
		case opMark:
			m.slots[in.slot] = value.Int(int64(len(m.choices)))
			m.slots[in.slot+1] = m.delays
			in = in.next
		case opCut:
			in = m.cut(in)
		case opIf:
			in = m.openCondition(in)
		case opCommit:
			in = m.commit(in)
		case opSoftCommit:
			in = m.softCommit(in)
		case opCatch:
			in = m.openScope(catchPoint, in)
		case opUncatch:
			if i, ok := m.scopeChoice(in.slot); ok && i == len(m.choices)-1 {
				m.cutTo(i)
			}
			in = in.next
		case opReify:
			in = m.reify(in)
		case opAssume:
			in = m.assume(in)
		case opJoin:
			in = m.join(in)
		case opAnswer:
			in = m.answer(in)
		case opSolution:
			in = m.report(in)
		case opHalt:
			failure := m.failure
			m.failure = nil
			return failure
		}
	}
}

// report passes a solution of the query to the callback of Solve, and then backtracks or stops.
func (m *Machine) report(in *instr) *instr {
	more, err := m.solution()
	switch {
	case err != nil:
		return m.throw(in, err)
	case !more:
		return m.deactivate()
	}
	return nil
}
