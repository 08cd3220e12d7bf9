package ite

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// Reify rewrites an if_/3 whose condition is reifiable, which means that it can be tested
// without searching for its solutions. It returns any other goal unchanged. It must run
// before the call graph is built, because it may replace a call to a missing p/N by a call
// to p/N+1, whose last argument is the truth value.
func Reify(goal *rule.Goal, compiler Compiler) *rule.Goal {
	if goal.Kind != rule.Conditional || goal.Construct != rule.If {
		return goal
	}
	condition, then, otherwise := goal.Condition(), goal.Then(), goal.Else()
	builder := reifier{compiler}
	switch classify(condition, compiler) {
	case reifiable:
		return builder.branch(condition, then, otherwise, false)
	case knownAtRunTime:
		truth := compiler.NewVar()
		if deferred := compiler.Defer(goal.Source, truth); deferred != nil {
			return rule.Sequence(deferred, builder.choose(truth, then, otherwise))
		}
	}
	return goal
}

// reifier builds the goals for a reifiable condition.
type reifier struct{ Compiler }

// branch returns a goal that tests the condition and then runs one of two goals: holds if
// it is true, or fails if it is false. Neither goal is copied. If the condition is
// undetermined, holds runs first, unless flipped is set.
func (r reifier) branch(condition, holds, fails *rule.Goal, flipped bool) *rule.Goal {
	switch condition.Kind {
	case rule.Unify:
		return &rule.Goal{Kind: rule.Reify, Negated: flipped, Args: condition.Args, Goals: []*rule.Goal{holds, fails}, Source: condition.Source}
	case rule.Conditional:
		return r.branch(condition.Condition(), fails, holds, !flipped)
	case rule.And, rule.Or:
		return r.compound(condition, holds, fails, flipped)
	}
	test, negated, ok := condition.Predicate.ReifiedTest()
	switch {
	case !ok && condition.Predicate.Is(rule.Constraint) && r.Closure(condition.Predicate) == nil:
		return r.constraint(condition, holds, fails, flipped)
	case !ok:
		return r.closure(condition, holds, fails)
	}
	if negated {
		holds, fails = fails, holds
	}
	return &rule.Goal{
		Kind: rule.Reify, Test: test, Negated: flipped != negated, Predicate: condition.Predicate,
		Args: condition.Args, Goals: []*rule.Goal{holds, fails}, Source: condition.Source,
	}
}

// constraintBit names the library predicate that ties a variable to the truth of a constraint.
const constraintBit = "$constraint_bit"

// constraint is branch for a constraint other than a comparison. It tests a variable that is 1
// where the constraint holds, and 0 where it does not.
func (r reifier) constraint(condition, holds, fails *rule.Goal, flipped bool) *rule.Goal {
	functor := value.NewFunctor(r.Atom(string(condition.Predicate.Name)).Word, len(condition.Args))
	bit := r.NewVar()
	tie := r.Builtin(constraintBit, rule.Struct(functor, condition.Args), bit)
	tie.Source = condition.Source
	// The test may rule out 1 by trying it, which leaves the variable unbound.
	fails = rule.Sequence(rule.Equate(bit, rule.Const(value.Int(0))), fails)
	isOne := []rule.Term{bit, rule.Const(value.Int(1))}
	return rule.Sequence(tie, &rule.Goal{Kind: rule.Reify, Negated: flipped, Args: isOne, Goals: []*rule.Goal{holds, fails}})
}

// closure is branch for a call that stands for a reified predicate.
func (r reifier) closure(condition, holds, fails *rule.Goal) *rule.Goal {
	truth := r.NewVar()
	call := &rule.Goal{
		Kind: rule.Call, Predicate: r.Closure(condition.Predicate),
		Args: append(slices.Clone(condition.Args), truth), Source: condition.Source,
	}
	if call.Predicate.Meta != nil {
		// The arguments were compiled as data, so the goals that they stand for are unknown.
		call.Goals = []*rule.Goal{{Kind: rule.Meta, Args: condition.Args, Source: condition.Source}}
	}
	// The check raises an error, which names the predicate, unless truth is true or false.
	name := r.Atom(string(call.Predicate.Name))
	arity := rule.Const(value.Int(int64(len(call.Args))))
	return rule.Sequence(call, r.Builtin("$boolean", truth, name, arity), r.choose(truth, holds, fails))
}

// compound reifies a conjunction or disjunction one part at a time. A part is tested only if
// the earlier parts left the outcome open, so no two paths overlap. Every path ends by binding
// one truth variable, so that holds and fails need not be copied for each path.
func (r reifier) compound(condition, holds, fails *rule.Goal, flipped bool) *rule.Goal {
	truth := r.NewVar()
	set := func(value string) *rule.Goal { return rule.Equate(truth, r.Atom(value)) }
	parts := condition.Goals
	rest := set("true")
	if condition.Kind == rule.Or {
		rest = set("false")
	}
	// The test of each part is nested in the one before, so a long list is split in half
	// to keep the goal shallow.
	const maxParts = 32
	if len(parts) > maxParts {
		half := len(parts) / 2
		parts = []*rule.Goal{{Kind: condition.Kind, Goals: parts[:half]}, {Kind: condition.Kind, Goals: parts[half:]}}
	}
	for _, part := range slices.Backward(parts) {
		if condition.Kind == rule.And {
			rest = r.branch(part, rest, set("false"), flipped)
		} else {
			rest = r.branch(part, set("true"), rest, flipped)
		}
	}
	return rule.Sequence(rest, r.choose(truth, holds, fails))
}

// choose returns a goal that branches on truth, which must be true or false when it runs.
func (r reifier) choose(truth rule.Term, holds, fails *rule.Goal) *rule.Goal {
	return &rule.Goal{Kind: rule.Reify, Args: []rule.Term{truth, r.Atom("true")}, Goals: []*rule.Goal{holds, fails}}
}
