package kernel

import (
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
)

// keyOf returns the ground arguments and their columns. It leaves out any column too
// high for rows.Columns to hold.
func keyOf(args []*symbol) (key []*symbol, bound rows.Columns) {
	for i, arg := range args {
		if arg.ground() && bound.With(i).Has(i) {
			key = append(key, arg)
			bound = bound.With(i)
		}
	}
	return key, bound
}

// findKeyedLookup returns the index of the first lookup with a ground argument among the
// leading lookups of stored facts, or 0 if there is none. Stored facts have no order and
// raise no errors, so such lookups may run in any order.
func (p *planner) findKeyedLookup(goals []*rule.Goal, instance *clauseInstance) int {
	for i, goal := range goals {
		if goal.Kind != rule.Lookup || goal.Facts != nil || len(goal.Args) == 0 {
			break
		}
		if _, bound := keyOf(p.symbols(goal.Args, instance)); bound != 0 {
			return i
		}
	}
	return 0
}

// smallerFirst plans both orders of a keyed lookup and a full scan, and an opFewer that
// chooses at run time the order that starts with fewer facts.
func (p *planner) smallerFirst(keyed, scan *rule.Goal, instance *clauseInstance, keyedFirst, scanFirst func() *step) *step {
	key, bound := keyOf(p.symbols(keyed.Args, instance))
	return p.inRegisters(key, func(registers []int) *step {
		choice := p.newStep(opFewer, scanFirst())
		choice.inputs = registers
		choice.bound = bound
		choice.goal, choice.rival = keyed, scan
		choice.next = keyedFirst()
		return choice
	})
}

// lookup plans a loop over the facts that match the ground arguments. The other columns
// of each fact are loaded into registers and unified with their arguments.
func (p *planner) lookup(goal *rule.Goal, args []*symbol, fail *step, planRest continuation) *step {
	key, bound := keyOf(args)
	return p.inRegisters(key, func(registers []int) *step {
		open := p.newStep(opLookup, fail)
		loop := p.newStep(opNextFact, fail)
		open.inputs = registers
		open.bound = bound
		open.goal = goal
		open.next = loop
		loop.cursor = p.newLoop()
		loop.stride = max(len(args), 1)
		var loaded, wanted []*symbol
		for i, arg := range args {
			if !bound.Has(i) {
				loaded = append(loaded, p.load(loop, i))
				wanted = append(wanted, arg)
			}
		}
		loop.next = p.unifyAll(loaded, wanted, loop, planRest)
		return open
	})
}
