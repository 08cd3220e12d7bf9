package kernel

import (
	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// builtin plans a call to a built-in predicate, or refuses the plan if the kernel does
// not implement the predicate for these arguments.
func (p *planner) builtin(goal *rule.Goal, args []*symbol, instance *clauseInstance, fail *step, planRest continuation) *step {
	name := goal.Predicate.String()
	newStep := func(op opcode) *step {
		added := p.newStep(op, fail)
		added.goal = goal
		added.place = instance.clause.Place
		return added
	}
	comparison, isComparison := arith.LookupComparison(string(goal.Predicate.Name))
	switch {
	case name == "var/1" || name == "nonvar/1":
		p.noteBindingTest(instance, args)
		isFree := args[0].resolve().kind == free
		if isFree == (name == "var/1") {
			return planRest(fail)
		}
		return fail
	case name == "is/2":
		defer p.restore(p.branch)
		calculate := newStep(opIs)
		result := p.newRegister()
		calculate.left = p.expression(args[1])
		calculate.output = result.register
		calculate.next = p.unify(args[0], result, fail, planRest)
		return calculate
	case name == "between/3" && args[2].resolve().kind == free:
		return p.between(newStep(opBetween), args, planRest)
	case !allGround(args):
		return p.refuse("is a built-in that binds or constrains a variable")
	case name == "==/2":
		return p.unify(args[0], args[1], fail, planRest)
	case isComparison && len(args) == 2:
		compare := newStep(opCompare)
		compare.comparison = comparison
		compare.left, compare.right = p.expression(args[0]), p.expression(args[1])
		compare.next = planRest(fail)
		return compare
	case name == `\==/2` || goal.Predicate.Is(rule.Disequality):
		return p.inRegisters(args, func(registers []int) *step {
			differ := newStep(opDiffer)
			differ.inputs = registers
			differ.next = planRest(fail)
			return differ
		})
	case eval.TermTests[goal.Predicate.Indicator] != nil:
		return p.inRegisters(args, func(registers []int) *step {
			test := newStep(opTest)
			test.inputs = registers
			test.test = eval.TermTests[goal.Predicate.Indicator]
			test.next = planRest(fail)
			return test
		})
	}
	return p.refuse("is a built-in that the kernel lacks")
}

// expression compiles a symbol as arithmetic. It refuses the plan if the symbol has a
// free variable or an unknown function, so that the term machine raises the error.
func (p *planner) expression(operand *symbol) *eval.Expression {
	var compiled *eval.Expression
	operand = operand.resolve()
	switch {
	case p.spend(1): // already refused
	case operand.kind == register:
		compiled = eval.Slot(operand.register)
	case operand.kind == constant:
		compiled = eval.Constant(operand.word)
	case operand.kind == structure:
		args := make([]*eval.Expression, len(operand.args))
		for i, arg := range operand.args {
			args[i] = p.expression(arg)
		}
		compiled = eval.Operation(p.pool, value.Functor(operand.word), args)
	}
	if compiled == nil {
		p.refuse("has an expression that is not known to be a number")
	}
	return compiled
}

// between plans between/3 with a free third argument. open is its new opBetween.
func (p *planner) between(open *step, args []*symbol, planRest continuation) *step {
	return p.inRegisters(args[:2], func(bounds []int) *step {
		loop := p.newStep(opNextNumber, open.fail)
		number := p.newRegister()
		open.inputs = bounds
		open.next = loop
		loop.inputs = bounds
		loop.output = number.register
		loop.next = p.unify(args[2], number, loop, planRest)
		return open
	})
}
