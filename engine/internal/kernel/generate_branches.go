package kernel

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/plan"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// branchEnd is where one path through a branching node ends.
type branchEnd struct {
	jump, fail *step
	path       path
	outputs    []int // the registers of the node's outputs
}

// branches generates a node with several paths through it, and then its continuation. build
// generates the paths, and ends each with the continuation that it is given.
//
// If there are several ends, they join, so that the continuation is generated once. Each end
// copies its outputs to common registers and notes its own number in a register. When the
// continuation fails, an opSwitch on that register backtracks into the right branch.
func (g *generator) branches(vars rule.VarSet, next continuation, build func(end continuation) *step) *step {
	start := g.path
	outputs := vars.Without(start.bound).Terms()
	var ends []branchEnd
	entry := build(continuation{short: true, emit: func(fail *step) *step {
		end := branchEnd{jump: g.newStep(opJump, nil, nil), fail: fail, path: g.path}
		for _, v := range outputs {
			end.outputs = append(end.outputs, g.location[v.Var()])
		}
		ends = append(ends, end)
		return end.jump
	}})
	const maxCopies = 16
	if len(ends) > 1 && (!next.short || len(ends) > maxCopies) {
		g.join(start, ends, outputs, next)
		return entry
	}
	for _, end := range ends {
		g.path = end.path
		g.path.bound = start.bound.Union(vars)
		g.path.begin = start.begin
		for i, v := range outputs {
			g.location[v.Var()] = end.outputs[i]
		}
		end.jump.next = next.emit(end.fail)
	}
	return entry
}

func (g *generator) join(start path, ends []branchEnd, outputs []rule.Term, next continuation) {
	g.path = start
	hasDelays, hasErrors := false, false
	for _, end := range ends {
		// Backtracking returns to the branch, so its registers and cursors stay in use.
		g.path.registers = max(g.path.registers, end.path.registers)
		g.path.cursors = max(g.path.cursors, end.path.cursors)
		g.path.unsure = g.path.unsure.Union(end.path.unsure)
		hasDelays = hasDelays || end.path.delays != start.delays
		hasErrors = hasErrors || !slices.Equal(end.path.pending, start.pending)
	}
	g.path.loops = append(slices.Clip(g.path.loops), g.path.registers)
	back := g.newStep(opSwitch, nil, nil)
	back.inputs = []int{g.newRegister()}
	var joined []int
	for _, v := range outputs {
		joined = append(joined, g.newRegister())
		g.bind(v, joined[len(joined)-1], false)
	}
	if hasDelays {
		g.path.delays = g.newRegister()
	}
	if hasErrors {
		g.path.pending = []int{g.newRegister()}
	}
	after := g.newStep(opJump, nil, nil)
	for number, end := range ends {
		c := chain{end.jump, &end.jump.next}
		assign := func(op opcode, output int) *step {
			s := g.newStep(op, nil, nil)
			s.output = output
			c.add(s)
			return s
		}
		assign(opSet, back.inputs[0]).word = value.Int(int64(number))
		for i, register := range end.outputs {
			assign(opCopy, joined[i]).inputs = []int{register}
		}
		if hasDelays && end.path.delays == noRegister {
			assign(opSet, g.path.delays)
		} else if hasDelays {
			assign(opCopy, g.path.delays).inputs = []int{end.path.delays}
		}
		if hasErrors {
			assign(opFirstError, g.path.pending[0]).errors = end.path.pending
		}
		c.then(after)
		back.targets = append(back.targets, end.fail)
	}
	after.next = next.emit(back)
}

func (g *generator) union(n *plan.Node, fail *step, next continuation) *step {
	start := g.path
	return g.branches(n.Vars, next, func(end continuation) *step {
		entry := fail
		for _, branch := range slices.Backward(n.Branches) {
			g.path = start
			entry = g.body(branch, entry, end)
		}
		return entry
	})
}

// intersect generates both orders of two atoms, and a step that chooses between them.
func (g *generator) intersect(n *plan.Node, fail *step, next continuation) *step {
	var c chain
	var targets []*step
	for _, branch := range n.Branches {
		targets = append(targets, g.lookup(&c, branch[0], nil))
	}
	start := g.path
	return c.then(g.branches(n.Vars, next, func(end continuation) *step {
		choice := g.newStep(opFewer, n, nil)
		choice.next = g.body(n.Branches[0], fail, end)
		g.path = start
		firstOptional := len(g.code.steps)
		choice.fail = g.body(n.Branches[1], fail, end)
		// The choice needs every index of the second branch, so it lists those lookups too.
		targets[1].optional = true
		for _, s := range g.code.steps[firstOptional:] {
			if s.op == opLookup {
				s.optional = true
				targets = append(targets, s)
			}
		}
		choice.targets = targets
		return choice
	}))
}

func (g *generator) conditional(n *plan.Node, fail *step, next continuation) *step {
	var c chain
	solved, failed := noRegister, noRegister
	if !n.First {
		solved = g.set(&c, value.None)
	}
	if n.Inner.Any(func(inner *plan.Node) bool { return inner.Deferred && inner.Datalog }) {
		failed = g.set(&c, value.None)
	}
	start := g.path
	isSet := func(register int, yes, no *step) *step {
		s := g.newStep(opAllSet, nil, no)
		s.inputs, s.next = []int{register}, yes
		return s
	}
	return c.then(g.branches(n.Vars, next, func(end continuation) *step {
		exhausted := g.body(n.Branches[1], fail, end)
		if solved != noRegister {
			exhausted = isSet(solved, fail, exhausted)
		}
		if failed != noRegister {
			// A solution that could not be computed leaves it open which branch is right.
			g.path = start
			g.path.pending = append(slices.Clip(start.pending), failed)
			exhausted = isSet(failed, g.withoutValues(n.Vars, fail, end), exhausted)
		}
		g.path = start
		g.path.pending = nil
		return g.body(n.Inner, exhausted, continuation{emit: func(more *step) *step {
			var solution chain
			if len(g.path.pending) > 0 {
				clean := g.newStep(opNoError, nil, more)
				clean.errors, clean.output = g.path.pending, failed
				solution.add(clean)
			}
			g.path.pending, g.path.unsure = start.pending, start.unsure
			if n.First {
				return solution.then(g.body(n.Branches[0], fail, end))
			}
			note := g.newStep(opSet, nil, nil)
			note.output, note.word = solved, value.Int(1)
			solution.add(note)
			return solution.then(g.body(n.Branches[0], more, end))
		}})
	}))
}
