package kernel

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/rule"
)

// tableUse says what a goal needs from a table.
type tableUse uint8

const (
	answers   tableUse = iota // every answer
	existence                 // only that there is an answer
	negation                  // the well-founded negation of existence
)

// table plans a call to a tabled predicate. It refuses the plan unless each argument is
// ground or a free variable, and every answer is sure to be ground.
func (p *planner) table(goal *rule.Goal, args []*symbol, use tableUse, fail *step, planRest continuation) *step {
	pattern := eval.CallPattern{Predicate: goal.Predicate}
	var key, vars []*symbol
	for _, arg := range args {
		arg = arg.resolve()
		place := eval.GroundKey
		switch {
		case arg.kind != free:
			key = append(key, arg)
		case slices.Contains(vars, arg):
			place = slices.Index(vars, arg)
		default:
			place = len(vars)
			vars = append(vars, arg)
		}
		pattern.Places = append(pattern.Places, int32(place))
	}
	pattern.Vars = len(vars)
	pattern.Exists = use != answers && len(vars) > 0
	if !allGround(key) || pattern.Open() {
		return p.refuse("is a table whose call or answers may have variables inside terms")
	}
	return p.inRegisters(key, func(registers []int) *step {
		open := p.newStep(opCall, fail)
		open.inputs = registers
		open.pattern = pattern
		open.negated = use == negation
		open.live = p.branch.registers
		open.goal = goal

		// The steps from here on see the delay list that the answer has extended.
		p.branch.delays = p.newRegister().register
		p.branch.tableCalls++
		loop := p.newStep(opNextAnswer, fail)
		open.next = loop
		loop.opener = open
		loop.cursor = p.newLoop()
		loop.stride = max(pattern.Reported(), 1)
		loaded := p.loadAll(loop, pattern.Reported())
		loop.live = p.branch.registers
		loop.next = p.unifyAll(loaded, vars, loop, planRest)
		return open
	})
}
