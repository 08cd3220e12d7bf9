package kernel

import "github.com/ddbd/ddbd/internal/value"

// unifyAll plans the unification of each of lefts with the symbol at the same index of rights.
func (p *planner) unifyAll(lefts, rights []*symbol, fail *step, planRest continuation) *step {
	if len(lefts) == 0 {
		return planRest(fail)
	}
	return p.unify(lefts[0], rights[0], fail, func(*step) *step { return p.unifyAll(lefts[1:], rights[1:], fail, planRest) })
}

// unify plans a unification, with the occurs check. It binds free variables and compares
// constants during planning, and emits steps only for values that are in registers.
func (p *planner) unify(left, right *symbol, fail *step, planRest continuation) *step {
	left, right = left.resolve(), right.resolve()
	if left.kind > right.kind { // ordering the kinds halves the cases
		left, right = right, left
	}
	switch {
	case p.spend(1):
		return fail
	case left == right:
		return planRest(fail)
	case left.kind == free:
		if right.anyVariable(func(variable *symbol) bool { return variable == left }, nil) {
			return fail
		}
		left.binding = right
		defer func() { left.binding = nil }()
		return planRest(fail)
	case left.kind == register && right.kind == structure:
		return p.match(left, right, fail, planRest)
	case left.kind == register:
		return p.inRegisters([]*symbol{left, right}, func(registers []int) *step {
			equal := p.newStep(opEqual, fail)
			equal.inputs = registers
			equal.next = planRest(fail)
			return equal
		})
	case left.kind == constant && right.kind == structure && left.word.Tag() == value.TagCompound:
		functor, words := p.pool.Parts(left.word)
		opened := &symbol{kind: structure, word: value.Word(functor)}
		for _, word := range words {
			opened.args = append(opened.args, &symbol{kind: constant, word: word})
		}
		return p.unify(opened, right, fail, planRest)
	case left.kind == right.kind && left.word == right.word:
		return p.unifyAll(left.args, right.args, fail, planRest)
	}
	return fail
}

// match plans the unification of a register, whole, with a structure.
func (p *planner) match(whole, compound *symbol, fail *step, planRest continuation) *step {
	defer p.restore(p.branch)
	match := p.newStep(opMatch, fail)
	match.inputs = []int{whole.register}
	match.word = compound.word
	loaded := p.loadAll(match, len(compound.args))
	match.next = p.unifyAll(loaded, compound.args, fail, planRest)
	return match
}
