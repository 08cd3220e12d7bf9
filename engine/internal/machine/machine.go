// Package machine is the term machine. It runs any clause, by resolution over
// compiled code: with argument indexing, last-call optimisation, cut, catch and
// constraints. For tabled calls it is a tabling.Runner.
//
// Its stacks are slices, and it never recurses in Go on the depth of a proof.
// A method that runs an instruction returns the next one, or nil to backtrack.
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

// Machine runs the goals of one query.
type Machine struct {
	// Context is the state that the Machine shares with the join kernel.
	Context    *eval.Context
	*heap.Heap // the Context's, one pointer nearer
	builtins   Builtins

	frames  []frame
	stack   []value.Word // the slots of the frames
	choices []choice
	saved   []value.Word // what the choices need to go on
	objects []object

	frame int32        // the running clause's
	slots []value.Word // its part of stack
	args  []value.Word // of the call being made
	// delays lists, as a term, the undefined literals that the derivation rests
	// on. Those that are still to be settled are in the activation.
	delays value.Word

	activations []activation
	failure     *tabling.Failure // that ended the last activation
	solution    func() (more bool, err error)

	loops   int             // how often untabled recursions were entered
	looping *rule.Predicate // the untabled recursion last entered
	awaited tabling.Table   // the incomplete one that a condition last met

	builtinCall *instr // the one running
	output      []byte
	heldBytes   int64
	// Memo is where a built-in keeps what it may need again at its next call.
	Memo any

	targets            map[value.Functor]*procedure // of call/N
	skeletons          map[string]*procedure
	reifiableSkeletons map[string]bool
	streamers          map[*procedure][]streamer
	exits              map[*procedure]*instr // for a profile
	sites              sites
	pattern            []int32
	row, key, thawed   []value.Word
	links              []link
}

// frame is the environment of a running clause.
type frame struct {
	call      *instr // that the clause returns to, in the parent frame
	parent    int32
	base, end int32 // of its slots
	cut       int32 // the number of choices at its entry
	delays    value.Word
}

// Builtins is the predicates that are written in Go.
type Builtins map[term.Indicator]Builtin

// New returns a Machine with nothing running.
func New(context *eval.Context, builtins Builtins) *Machine {
	return &Machine{
		Context: context, Heap: context.Heap, builtins: builtins, delays: value.Nil,
		frames: make([]frame, 1, 8), stack: make([]value.Word, 0, 64), choices: make([]choice, 0, 4),
	}
}

// Bytes estimates the memory that the Machine holds, beside that of its Context.
func (m *Machine) Bytes() int64 {
	return m.heldBytes + int64(cap(m.output)+8*(cap(m.stack)+cap(m.saved))+
		cap(m.frames)*int(unsafe.Sizeof(frame{}))+cap(m.choices)*int(unsafe.Sizeof(choice{}))+
		cap(m.activations)*int(unsafe.Sizeof(activation{}))+cap(m.objects)*int(unsafe.Sizeof(object{})))
}

// Solve runs a predicate on args. It calls solution for each solution, while the
// bindings hold, until that wants no more. It reports whether alternatives were left.
// While a true solution holds, solution may Solve further goals.
func (m *Machine) Solve(p *rule.Predicate, args []value.Word, solution func() (more bool, err error)) (left bool, err error) {
	outer, own := m.solution, len(m.choices)+1
	defer func() { m.solution = outer }()
	m.solution = func() (bool, error) {
		more, err := solution()
		left = !more && len(m.choices) > own
		return more, err
	}
	m.activate(0, nil)
	m.args = append(m.args[:0], args...)
	if failure := m.run(m.enter(procedureOf(p), &instr{next: &instr{op: opSolution}}, m.pushFrame(nil, 0, 0))); failure != nil {
		return false, failure.Err
	}
	return left, nil
}

// run runs the innermost activation until it ends or is blocked.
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
			m.slots[in.slot], m.slots[in.slot+1] = value.Int(int64(len(m.choices))), m.delays
			in = in.next
		case opCut:
			in = m.cut(in)
		case opIf:
			in = m.open(condition, in)
		case opCommit:
			in = m.commit(in)
		case opSoft:
			in = m.softCommit(in)
		case opCatch:
			in = m.open(catchPoint, in)
		case opUncatch:
			if i, ok := m.opened(in.slot); ok && i == len(m.choices)-1 {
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
