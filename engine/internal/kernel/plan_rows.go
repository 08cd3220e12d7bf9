package kernel

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
)

// lookup plans a search of facts by whichever arguments are ground.
func (p *planner) lookup(g *rule.Goal, args []*symbol, fail *step, then rest) *step {
	var bound rows.Columns
	var key []*symbol
	for i, arg := range args {
		if arg.ground() && bound.With(i).Has(i) {
			bound, key = bound.With(i), append(key, arg)
		}
	}
	return p.inRegisters(key, func(registers []int) *step {
		open, next := p.newStep(opLookup, fail), p.newStep(opNextFact, fail)
		open.in, open.bound, open.goal, open.next = registers, bound, g, next
		next.cursor, next.stride = p.newCursor(), max(len(args), 1)
		var loaded, wanted []*symbol
		for i, arg := range args {
			if !bound.Has(i) {
				loaded, wanted = append(loaded, p.load(next, i)), append(wanted, arg)
			}
		}
		next.next = p.unifyAll(loaded, wanted, next, then)
		return open
	})
}

// question is what a goal asks of a table.
type question uint8

const (
	answers question = iota
	existence
	negation
)

// table plans a call to a tabled predicate. Its answers must be ground.
func (p *planner) table(g *rule.Goal, args []*symbol, asked question, fail *step, then rest) *step {
	shape := eval.Shape{Predicate: g.Predicate}
	var key, vars []*symbol
	for _, arg := range args {
		place := eval.GroundKey
		if arg = arg.resolve(); arg.kind != free {
			key = append(key, arg)
		} else if place = slices.Index(vars, arg); place < 0 {
			place, vars = len(vars), append(vars, arg)
		}
		shape.Pattern = append(shape.Pattern, int32(place))
	}
	shape.Vars, shape.Exists = len(vars), asked != answers && len(vars) > 0
	if !allGround(key) || shape.Open() {
		return p.refuse()
	}
	return p.inRegisters(key, func(registers []int) *step {
		open := p.newStep(opCall, fail)
		open.in, open.shape, open.negated, open.live, open.goal = registers, shape, asked == negation, p.registers, g
		p.delays = p.newRegister().register
		p.tableCalls++
		next := p.newStep(opNextAnswer, fail)
		open.next, next.opener, next.cursor, next.stride = next, open, p.newCursor(), max(shape.Reported(), 1)
		next.next = p.unifyAll(p.loadAll(next, shape.Reported()), vars, next, then)
		return open
	})
}
