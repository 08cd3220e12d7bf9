package machine

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// Backtracking frees heap terms, but a deterministic loop never backtracks. A clause that may
// allocate terms therefore checks, before a last call that may recurse, whether to collect garbage.

// mayAllocate reports whether an instruction may leave terms on the heap.
func mayAllocate(in *instr) bool {
	switch in.op {
	case opIs, opCompare, opCut, opMark, opTry, opIf, opCommit, opFail, opSpend, opProceed:
		return false
	}
	return true
}

// emitGarbageCheck emits a call of collectIfDue before a last call that may loop. It emits nothing
// if the clause allocates nothing, so a purely arithmetic loop does not pay for the check.
func (g *generator) emitGarbageCheck(call *rule.Goal, ctx goalContext) {
	builds := func(t rule.Term) bool { return t.IsStruct() || !g.seen.HasAll(t) }
	if g.allocates || slices.ContainsFunc(call.Args, builds) {
		g.emit(&instr{op: opBuiltin, builtin: collectIfDue, live: g.seen.Intersect(g.varsOf(call))}, nil, ctx)
	}
}

// collectIfDue is the Builtin that collects garbage when the heap has grown enough.
func collectIfDue(m *Machine, _ []value.Word) (bool, error) {
	if m.ShouldCollect() {
		m.collectGarbage(m.builtinCall)
	}
	return true, nil
}

// collectGarbage frees the unreachable terms allocated since the newest choice point. Its only
// roots are the live slots of frames, so it postpones the collection while constraints, the delay
// list or objects may also refer to such terms.
func (m *Machine) collectGarbage(at *instr) {
	newest := &m.choices[len(m.choices)-1]
	if m.Context.Store.Active(0) || m.delays != value.Nil || len(m.objects) > int(newest.objects) {
		m.PostponeCollect()
		return
	}
	var roots []value.Word
	frames := 0
	joining := false
	m.walkCalls(at, func(in *instr, frame int32) bool {
		for slot := range in.live.All() {
			roots = append(roots, m.stack[int(m.frames[frame].base)+slot])
		}
		frames++
		joining = in.op == opJoin // an opJoin does not list its live slots
		return !joining
	})
	if joining {
		m.PostponeCollect()
		return
	}
	m.Collect(newest.mark, roots, frames+len(roots))
	m.walkCalls(at, func(in *instr, frame int32) bool {
		for slot := range in.live.All() {
			m.stack[int(m.frames[frame].base)+slot] = roots[0]
			roots = roots[1:]
		}
		return true
	})
}
