package machine

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// Backtracking frees terms, but a deterministic loop never backtracks. So a clause
// that may leave terms behind collects them before its recursive last call.

// litters reports whether an instruction may leave terms on the heap.
func litters(in *instr) bool {
	switch in.op {
	case opIs, opCompare, opCut, opMark, opTry, opIf, opCommit, opFail, opSpend, opProceed:
		return false
	}
	return true
}

// offerCollection comes before a last call that may loop. A loop of arithmetic alone is spared the cost.
func (g *generator) offerCollection(call *rule.Goal, s setting) {
	builds := func(t rule.Term) bool { return t.IsStruct() || !g.seen.HasAll(t) }
	if g.littered || slices.ContainsFunc(call.Args, builds) {
		g.emit(&instr{op: opBuiltin, builtin: collect, live: g.seen.Intersect(g.varsOf(call))}, nil, s)
	}
}

func collect(m *Machine, _ []value.Word) (bool, error) {
	if m.Crowded() {
		m.collect(m.builtinCall)
	}
	return true, nil
}

// collect frees what was made since the newest choice and is out of reach. It
// needs every word to be in a live slot, so it waits while constraints, delays
// or objects may hold some.
func (m *Machine) collect(at *instr) {
	newest := &m.choices[len(m.choices)-1]
	if m.Context.Store.Active(0) || m.delays != value.Nil || len(m.objects) > int(newest.objects) {
		m.Postpone()
		return
	}
	var roots []value.Word
	frames, joining := 0, false
	m.ancestry(at, func(in *instr, frame int32) bool {
		for slot := range in.live.All() {
			roots = append(roots, m.stack[int(m.frames[frame].base)+slot])
		}
		frames, joining = frames+1, in.op == opJoin // whose slots are not listed as live
		return !joining
	})
	if joining {
		m.Postpone()
		return
	}
	m.Collect(newest.mark, roots, frames+len(roots))
	m.ancestry(at, func(in *instr, frame int32) bool {
		for slot := range in.live.All() {
			m.stack[int(m.frames[frame].base)+slot], roots = roots[0], roots[1:]
		}
		return true
	})
}
