package kernel

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// clauses plans a call by unfolding the predicate's clauses. It plans the last clause
// first, because each clause fails to the first step of the next.
func (p *planner) clauses(predicate *rule.Predicate, args []*symbol, fail *step, planRest continuation) *step {
	entry := fail
	for _, clause := range slices.Backward(predicate.Clauses) {
		if p.spend(1 + len(clause.Names)) {
			break
		}
		instance := &clauseInstance{
			clause:            clause,
			vars:              freeSymbols(len(clause.Names)),
			cutFail:           fail,
			tableCallsAtEntry: p.branch.tableCalls,
			nonGroundCall:     !allGround(args),
		}
		entry = p.unifyAll(args, p.symbols(clause.Head, instance), entry, func(fail *step) *step {
			return p.goal(clause.Body, instance, fail, planRest)
		})
	}
	return entry
}

// goal plans a goal of any kind, or refuses the plan if the kernel cannot run the goal.
func (p *planner) goal(goal *rule.Goal, instance *clauseInstance, fail *step, planRest continuation) *step {
	if p.spend(1) {
		return fail
	}
	p.site = p.site.at(goal, instance)
	args := p.symbols(goal.Args, instance)
	switch goal.Kind {
	case rule.And:
		return p.sequence(goal.Goals, instance, fail, planRest)
	case rule.Or:
		for _, alternative := range slices.Backward(goal.Goals) {
			fail = p.goal(alternative, instance, fail, planRest)
		}
		return fail
	case rule.Cut:
		if p.branch.tableCalls > instance.tableCallsAtEntry {
			break // A cut cannot commit to a table's answer, which may be undefined or come later.
		}
		if instance.nonGroundCall {
			p.plan.instantiationSensitive = true
		}
		return planRest(instance.cutFail)
	case rule.Scope:
		return p.scoped(goal.Inner(), instance, fail, planRest)
	case rule.Unify:
		return p.unify(args[0], args[1], fail, planRest)
	case rule.Lookup:
		return p.lookup(goal, args, fail, planRest)
	case rule.Call:
		return p.call(goal, args, instance, fail, planRest)
	case rule.NafTabled:
		p.noteBindingTest(instance, p.symbols(goal.Outer, instance))
		return p.table(goal, args, negation, fail, planRest)
	case rule.Require:
		if allGround(args) {
			return planRest(fail)
		}
	case rule.Commit, rule.SoftCommit:
		return p.conditional(goal, args, instance, fail, planRest)
	case rule.Reify:
		return p.reified(goal, args, instance, fail, planRest)
	}
	return p.refuse(refusals[goal.Kind])
}

// sequence plans a conjunction. If the conjunction starts with a full scan that a later
// keyed lookup could replace, it plans both orders.
func (p *planner) sequence(goals []*rule.Goal, instance *clauseInstance, fail *step, planRest continuation) *step {
	if len(goals) == 0 {
		return planRest(fail)
	}
	inOrder := func(goals []*rule.Goal) *step {
		return p.goal(goals[0], instance, fail, func(fail *step) *step {
			return p.sequence(goals[1:], instance, fail, planRest)
		})
	}
	if i := p.findKeyedLookup(goals, instance); i > 0 {
		keyedFirst := func() *step { return inOrder(slices.Concat(goals[i:i+1], goals[:i], goals[i+1:])) }
		scanFirst := func() *step { return inOrder(goals) }
		return p.smallerFirst(goals[i], goals[0], instance, keyedFirst, scanFirst)
	}
	return inOrder(goals)
}

// scoped plans a goal whose cuts discard only the goal's own alternatives.
func (p *planner) scoped(goal *rule.Goal, instance *clauseInstance, fail *step, planRest continuation) *step {
	inner := *instance
	inner.cutFail = fail
	inner.tableCallsAtEntry = p.branch.tableCalls
	return p.goal(goal, &inner, fail, planRest)
}

// call plans a call to a built-in or tabled predicate, and unfolds any other call.
func (p *planner) call(goal *rule.Goal, args []*symbol, instance *clauseInstance, fail *step, planRest continuation) *step {
	switch {
	case goal.Predicate.Origin == rule.Builtin:
		return p.builtin(goal, args, instance, fail, planRest)
	case goal.Predicate.Tabled:
		return p.table(goal, args, answers, fail, planRest)
	case goal.Predicate.Origin == rule.Missing:
		return p.refuse("is not defined")
	case p.branch.unfoldDepth == maxUnfoldDepth:
		return p.refuse("is an untabled recursion, or too deep among helpers")
	case goal.Predicate.Origin == rule.User && !slices.Contains(p.plan.Unfolded, goal.Predicate):
		p.plan.Unfolded = append(p.plan.Unfolded, goal.Predicate)
	}
	defer p.restore(p.branch)
	depth := p.branch.unfoldDepth
	p.branch.unfoldDepth++
	return p.clauses(goal.Predicate, args, fail, func(fail *step) *step {
		defer p.restore(p.branch)
		p.branch.unfoldDepth = depth // the goals after the call are outside it
		return planRest(fail)
	})
}

// conditional plans a Commit (->) or SoftCommit (*->). shared has the variables of the
// condition that also occur outside it.
func (p *planner) conditional(goal *rule.Goal, shared []*symbol, instance *clauseInstance, fail *step, planRest continuation) *step {
	condition := goal.Condition()
	p.noteBindingTest(instance, shared)
	planThen := func(fail *step) *step { return p.goal(goal.Then(), instance, fail, planRest) }
	planElse := func(fail *step) *step { return p.goal(goal.Else(), instance, fail, planRest) }

	if naf := goal.TabledNegation(); naf != nil {
		// If the condition binds nothing, it does not matter which solution is taken. So
		// the then-branch runs if its table has an answer, and the else-branch under the
		// table's negation.
		if condition.Reach()&rule.ReachesUnknown != 0 || !allGround(shared) {
			return p.refuse("is a tabled condition that binds variables, or calls an unknown goal")
		}
		args := p.symbols(naf.Args, instance)
		elseEntry := p.table(naf, args, negation, fail, planElse)
		return p.table(naf, args, existence, elseEntry, planThen)
	}
	if goal.Kind == rule.Commit {
		// The then-branch fails past the condition, which commits to its first solution.
		return p.scoped(condition, instance, planElse(fail), func(*step) *step { return planThen(fail) })
	}

	// A SoftCommit backtracks into its condition. The register solved records whether the
	// condition had a solution, and the else-branch runs only if solved is still zero.
	defer p.restore(p.branch)
	solved := p.newRegister().register
	zero := p.newRegister().register
	unsolved := p.newStep(opEqual, fail)
	unsolved.inputs = []int{solved, zero}
	unsolved.next = planElse(fail)
	entry := p.scoped(condition, instance, unsolved, func(fail *step) *step {
		return p.set(solved, value.Int(1), planThen(fail))
	})
	entry = p.set(solved, value.Int(0), entry)
	return p.set(zero, value.Int(0), entry)
}

// set returns a step that stores a constant in a register and then goes to next.
func (p *planner) set(register int, word value.Word, next *step) *step {
	store := p.newStep(opSet, nil)
	store.output = register
	store.word = word
	store.next = next
	return store
}

// reified plans the test of an if_/3. The sides must be ground, so that the test is
// always decided and exactly one branch runs.
func (p *planner) reified(goal *rule.Goal, sides []*symbol, instance *clauseInstance, fail *step, planRest continuation) *step {
	if goal.Test == rule.FiniteDomain || !allGround(sides) {
		return p.refuse("is a constraint, or a test that may have to wait")
	}
	planHolds := func(*step) *step { return p.goal(goal.IfHolds(), instance, fail, planRest) }
	left, right := sides[0].resolve(), sides[1].resolve()
	sameConstant := left.kind == constant && right.kind == constant && left.word == right.word
	if goal.Test == rule.Equality && sameConstant {
		return planHolds(nil)
	}
	ifFails := p.goal(goal.IfFails(), instance, fail, planRest)
	if goal.Test == rule.Arithmetic {
		return p.builtin(goal, sides, instance, ifFails, planHolds)
	}
	return p.unify(sides[0], sides[1], ifFails, planHolds)
}
