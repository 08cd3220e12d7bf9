package kernel

import (
	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

func (p *planner) builtin(g *rule.Goal, args []*symbol, in *instance, fail *step, then rest) *step {
	name := g.Predicate.String()
	newStep := func(op opcode) *step {
		s := p.newStep(op, fail)
		s.goal, s.place = g, in.clause.Place
		return s
	}
	comparison, isComparison := arith.LookupComparison(string(g.Predicate.Name))
	switch {
	case name == "var/1" || name == "nonvar/1":
		p.dependsOnBinding(in, args)
		if (args[0].resolve().kind == free) == (name == "var/1") {
			return then(fail)
		}
		return fail
	case name == "is/2":
		defer p.restore(p.path)
		s, result := newStep(opIs), p.newRegister()
		s.left, s.out, s.next = p.expression(args[1]), result.register, p.unify(args[0], result, fail, then)
		return s
	case name == "between/3" && args[2].resolve().kind == free:
		return p.between(newStep(opBetween), args, then)
	case !allGround(args):
		return p.refuse("is a built-in that binds or constrains a variable")
	case name == "==/2":
		return p.unify(args[0], args[1], fail, then)
	case isComparison && len(args) == 2:
		s := newStep(opCompare)
		s.comparison, s.left, s.right, s.next = comparison, p.expression(args[0]), p.expression(args[1]), then(fail)
		return s
	case name == `\==/2` || g.Predicate.Is(rule.Disequality):
		return p.inRegisters(args, func(registers []int) *step {
			s := newStep(opDiffer)
			s.in, s.next = registers, then(fail)
			return s
		})
	case eval.TermTests[g.Predicate.Indicator] != nil:
		return p.inRegisters(args, func(registers []int) *step {
			s := newStep(opTest)
			s.in, s.test, s.next = registers, eval.TermTests[g.Predicate.Indicator], then(fail)
			return s
		})
	}
	return p.refuse("is a built-in that the kernel lacks")
}

// expression refuses what is sure to be an error, which the term machine then raises.
func (p *planner) expression(s *symbol) *eval.Expression {
	var e *eval.Expression
	switch s = s.resolve(); {
	case p.spend(1):
	case s.kind == register:
		e = eval.Slot(s.register)
	case s.kind == constant:
		e = eval.Constant(s.word)
	case s.kind == structure:
		args := make([]*eval.Expression, len(s.args))
		for i, arg := range s.args {
			args[i] = p.expression(arg)
		}
		e = eval.Operation(p.pool, value.Functor(s.word), args)
	}
	if e == nil {
		p.refuse("has an expression that is not known to be a number")
	}
	return e
}

func (p *planner) between(open *step, args []*symbol, then rest) *step {
	return p.inRegisters(args[:2], func(registers []int) *step {
		next, number := p.newStep(opNextNumber, open.fail), p.newRegister()
		open.in, open.next, next.in, next.out = registers, next, registers, number.register
		next.next = p.unify(args[2], number, next, then)
		return open
	})
}
