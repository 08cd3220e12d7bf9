package compile

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/analysis"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
)

// scoper decides, for each variable of a negation, conditional or aggregate, whether it is
// local, an input or an output. docs/datalog.md has the rules.
type scoper struct {
	compiler *clauseCompiler
	owner    *rule.Predicate
	// occurrences counts each variable in the whole clause.
	occurrences map[int]int
	// excluded counts those that are in other branches, and so never run with the current goal.
	excluded map[int]int
}

// countOccurrences adds the variables of a goal that has not been scoped yet.
func (s *scoper) countOccurrences(counts map[int]int, g *rule.Goal) map[int]int {
	count := func(n int) { counts[n]++ }
	g.Walk(func(inner *rule.Goal) {
		s.compiler.spend(1)
		rule.EachVar(inner.Args, count)
		if a := inner.Aggregation; a != nil {
			rule.EachVar(slices.Concat(a.Inputs(), a.Counts(), []rule.Term{a.Result}), count)
		}
	})
	return counts
}

// shared returns the variables that occur outside the part of the clause that was counted.
func (s *scoper) shared(inside map[int]int) (vars rule.VarSet) {
	for n, count := range inside {
		if s.occurrences[n] > count {
			vars.Add(n)
		}
	}
	return vars
}

// scope sets the inputs and the shared variables of each construct in a goal. known holds the
// variables that ordinary goals around it bind.
func (s *scoper) scope(g *rule.Goal, known rule.VarSet) {
	switch g.Kind {
	case rule.And:
		known = s.mayBind(g, known, false)
		for _, inner := range g.Goals {
			s.scope(inner, known)
		}
	case rule.Or:
		inside := s.countOccurrences(map[int]int{}, g)
		for n := range inside {
			inside[n] += s.excluded[n]
		}
		g.Outer = s.shared(inside).Terms()
		for i, alternative := range g.Goals {
			s.scopeBranch(alternative, known, slices.Concat(g.Goals[:i], g.Goals[i+1:])...)
		}
	case rule.Conditional:
		s.conditional(g, known)
	case rule.Aggregate:
		s.aggregate(g, known)
	}
}

// scopeBranch scopes a goal that is an alternative to some others.
func (s *scoper) scopeBranch(g *rule.Goal, known rule.VarSet, others ...*rule.Goal) {
	if g.Goals == nil {
		s.scope(g, known)
		return
	}
	counts := s.countOccurrences(map[int]int{}, rule.Either(others...))
	for n, count := range counts {
		s.excluded[n] += count
	}
	s.scope(g, known)
	for n, count := range counts {
		s.excluded[n] -= count
	}
}

func (s *scoper) conditional(g *rule.Goal, known rule.VarSet) {
	shared := s.shared(s.countOccurrences(map[int]int{}, g))
	leavingCondition := s.shared(s.countOccurrences(map[int]int{}, g.Condition()))
	var inputs rule.VarSet
	for n := range leavingCondition.Intersect(shared).All() {
		others := known.Union(shared)
		others.Remove(n)
		isOutput := !known.Has(n) && s.mayBind(g.Condition(), others, true).Has(n) && s.mayBind(g.Else(), others, true).Has(n)
		if !isOutput {
			inputs.Add(n)
		}
	}
	// An else-branch that only relates two of the outputs, as X = Y does, binds neither.
	given := known.Union(shared.Without(leavingCondition)).Union(inputs)
	inputs = inputs.Union(leavingCondition.Intersect(shared).Without(s.mayBind(g.Else(), given, true)))
	// A variable that only the condition and the else-branch have is not passed between them.
	outputs := leavingCondition.Without(inputs).Intersect(shared.Union(g.Then().Vars()))
	if g.Construct == rule.Arrow && !outputs.Empty() && s.compiler.strict {
		s.compiler.refuse(g.Source, fault.Permission,
			"the condition %s would choose a first value for %s, and in Datalog no row is first; "+
				"use if_/3 to keep every value, or min, or limit with order_by, to choose one",
			syntax.Brief(g.Source), s.compiler.clause.Names[outputs.Terms()[0].Var()])
	}
	solved := s.mayBind(g.Condition(), known.Union(inputs), false)
	s.scope(g.Condition(), known.Union(inputs))
	s.scopeBranch(g.Then(), solved, g.Else())
	s.scopeBranch(g.Else(), known.Union(inputs), g.Then())
	g.Args, g.Outer = inputs.Terms(), shared.Terms()
}

func (s *scoper) aggregate(g *rule.Goal, known rule.VarSet) {
	a := g.Aggregation
	inside := s.countOccurrences(map[int]int{}, g.Inner())
	inGoal := s.shared(inside)
	rule.EachVar(a.Inputs(), func(n int) { inside[n]++ })
	shared := s.shared(inside)
	var inputs, keys rule.VarSet
	inputs.AddAll(a.Counts()...)
	for n := range shared.Without(inputs).All() {
		others := known.Union(shared)
		others.Remove(n)
		if !known.Has(n) && inGoal.Has(n) && s.mayBind(g.Inner(), others, true).Has(n) {
			keys.Add(n)
		} else {
			inputs.Add(n)
		}
	}
	s.warnOfSharedValue(g, inGoal.Intersect(shared))
	s.scope(g.Inner(), known.Union(inputs))
	g.Args = inputs.Terms()
	a.Keys = keys.Terms()
}

// warnOfSharedValue warns of a total of a variable that has one value in each of its groups.
func (s *scoper) warnOfSharedValue(g *rule.Goal, fixed rule.VarSet) {
	c := s.compiler
	for _, operation := range g.Aggregation.Operations {
		if !operation.Kind.Calculates() || !operation.Args[0].IsVar() || !fixed.Has(operation.Args[0].Var()) || len(c.warnings) > maxWarnings {
			continue
		}
		name := c.clause.Names[operation.Args[0].Var()]
		c.warnings = append(c.warnings, newWarning(c.lineOf(g),
			"%s also occurs outside the aggregate, so %s(%[1]s) sees only one value of it at a time; give it another name inside the aggregate",
			name, operation.Kind))
	}
}

// mayBind returns some bound variables together with those that a goal can bind. It counts
// negations, conditionals and aggregates only if constructs is set.
func (s *scoper) mayBind(g *rule.Goal, bound rule.VarSet, constructs bool) rule.VarSet {
	s.compiler.spend(1 + len(bound))
	after := bound.Clone()
	switch {
	case g.Kind == rule.And:
		for before := (rule.VarSet{^uint64(0)}); !after.Within(before) || !before.Within(after); {
			before = after
			for _, inner := range g.Goals {
				after = s.mayBind(inner, after, constructs)
			}
		}
	case g.Kind == rule.Or:
		return s.bindInAll(bound, constructs, g.Goals...)
	case g.Kind == rule.Unify && (bound.HasAll(g.Args[0]) || bound.HasAll(g.Args[1])), g.Kind == rule.Lookup:
		after.AddAll(g.Args...)
	case g.Kind == rule.Call:
		inputs := s.inputsOf(g.Predicate, analysis.BoundColumns(g.Args, bound))
		for column, arg := range g.Args {
			if !inputs.Has(column) {
				after.AddAll(arg)
			}
		}
	case g.Kind == rule.Conditional && constructs:
		return s.bindInAll(bound, true, rule.Sequence(g.Condition(), g.Then()), g.Else())
	case g.Kind == rule.Aggregate && constructs:
		after = s.mayBind(g.Inner(), bound, true)
		after.AddAll(g.Aggregation.Result)
	}
	return after
}

// bindInAll returns the variables that every branch can bind. A branch that always fails
// counts as binding all.
func (s *scoper) bindInAll(bound rule.VarSet, constructs bool, branches ...*rule.Goal) rule.VarSet {
	common := slices.Repeat(rule.VarSet{^uint64(0)}, 1+len(s.compiler.clause.Names)/64)
	for _, branch := range branches {
		common = common.Intersect(s.mayBind(branch, bound, constructs))
	}
	return common
}

// inputsOf returns the arguments that a call does not bind. If the callee needs the same
// inputs however it is called, the others count as bound even while those inputs are not,
// since the inputs may come from the call of the rule.
func (s *scoper) inputsOf(callee *rule.Predicate, given rows.Columns) (inputs rows.Columns) {
	if callee.Component == s.owner.Component && callee.Datalog || analysis.CanCall(callee, given) {
		return 0
	}
	all := rows.All(callee.Arity)
	for column := range callee.Arity {
		if only := rows.Columns(0).With(column); !analysis.CanCall(callee, all&^only) {
			inputs |= only
		}
	}
	if !analysis.CanCall(callee, inputs) {
		return all
	}
	return inputs
}
