package kernel

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
)

// keyOf returns the arguments that are ground.
func keyOf(args []*symbol) (key []*symbol, bound rows.Columns) {
	for i, arg := range args {
		if arg.ground() && bound.With(i).Has(i) {
			key, bound = append(key, arg), bound.With(i)
		}
	}
	return key, bound
}

// keyedLookup looks for a better start than a scan of a whole relation: a later
// lookup that has a key. It returns its place among goals, or 0. Stored facts
// have no order and raise no errors, so consecutive lookups may run in any order.
func (p *planner) keyedLookup(goals []*rule.Goal, in *instance) int {
	for i, g := range goals {
		if g.Kind != rule.Lookup || g.Facts != nil || len(g.Args) == 0 {
			break
		}
		if _, bound := keyOf(p.symbols(g.Args, in)); bound != 0 {
			return i
		}
	}
	return 0
}

// smallerFirst plans both orders of a keyed lookup and a scan, and a step that
// chooses between them by how many facts each has when it runs.
func (p *planner) smallerFirst(keyed, scan *rule.Goal, in *instance, keyedFirst, scanFirst func() *step) *step {
	key, bound := keyOf(p.symbols(keyed.Args, in))
	return p.inRegisters(key, func(registers []int) *step {
		s := p.newStep(opFewer, scanFirst())
		s.in, s.bound, s.goal, s.rival, s.next = registers, bound, keyed, scan, keyedFirst()
		return s
	})
}

// lookup plans a search of facts by whichever arguments are ground.
func (p *planner) lookup(g *rule.Goal, args []*symbol, fail *step, then rest) *step {
	key, bound := keyOf(args)
	return p.inRegisters(key, func(registers []int) *step {
		open, next := p.newStep(opLookup, fail), p.newStep(opNextFact, fail)
		open.in, open.bound, open.goal, open.next = registers, bound, g, next
		next.cursor, next.stride = p.newLoop(), max(len(args), 1)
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
	shape := eval.CallPattern{Predicate: g.Predicate}
	var key, vars []*symbol
	for _, arg := range args {
		place := eval.GroundKey
		if arg = arg.resolve(); arg.kind != free {
			key = append(key, arg)
		} else if place = slices.Index(vars, arg); place < 0 {
			place, vars = len(vars), append(vars, arg)
		}
		shape.Places = append(shape.Places, int32(place))
	}
	shape.Vars, shape.Exists = len(vars), asked != answers && len(vars) > 0
	if !allGround(key) || shape.Open() {
		return p.refuse("is a table whose call or answers may have variables inside terms")
	}
	return p.inRegisters(key, func(registers []int) *step {
		open := p.newStep(opCall, fail)
		open.in, open.shape, open.negated, open.live, open.goal = registers, shape, asked == negation, p.registers, g
		p.delays = p.newRegister().register
		p.tableCalls++
		next := p.newStep(opNextAnswer, fail)
		open.next, next.opener, next.cursor, next.stride = next, open, p.newLoop(), max(shape.Reported(), 1)
		loaded := p.loadAll(next, shape.Reported())
		next.live = p.registers
		next.next = p.unifyAll(loaded, vars, next, then)
		return open
	})
}
