package analysis

import (
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
)

// This file decides whether the goals of a Datalog rule can all run in some order, given
// which arguments the call binds.

// Unbound describes a variable of a Datalog clause that nothing binds in time.
type Unbound struct {
	Variable string
	Place    rule.Place
	// Goal is the goal that needs the variable, or nil if the head does.
	Goal *rule.Goal
}

// String returns a message that names the variable and the rule, and says what to do.
func (u *Unbound) String() string {
	if u.Place.Program == "" {
		return fmt.Sprintf("nothing in the query binds %s; add a goal that finds its values, or write _%[1]s if any value will do", u.Variable)
	}
	return fmt.Sprintf("nothing binds %s %s; add a goal that finds its values, or give it a value in the call", u.Variable, u.Place)
}

// BoundColumns returns the positions of the arguments whose variables are all bound.
func BoundColumns(args []rule.Term, bound rule.VarSet) (columns rows.Columns) {
	for i, arg := range args {
		if bound.HasAll(arg) {
			columns = columns.With(i)
		}
	}
	return columns
}

// CanCall reports whether a Datalog rule may call a predicate with just the given arguments
// bound. A Prolog predicate has no declared inputs, so it may always be called.
func CanCall(p *rule.Predicate, given rows.Columns) bool {
	if p.Datalog {
		return MissingInput(p, given) == nil
	}
	modes := p.InputModes()
	return modes == nil || slices.ContainsFunc(modes, func(inputs rows.Columns) bool { return inputs&^given == 0 })
}

type missingKey rows.Columns

// MissingInput returns a variable that a call of a Datalog predicate would leave unbound, or
// nil if every clause can run and gives ground answers.
func MissingInput(p *rule.Predicate, given rows.Columns) *Unbound {
	if p.Owner != nil {
		return nil // it is made from clauses of its Owner that have been checked
	}
	for {
		s := inputSearch{assumed: map[predicateCall]bool{}}
		missing := s.check(p, given)
		if s.refuted && missing == nil {
			continue
		}
		for c := range s.assumed {
			if !s.refuted {
				rule.Memo(c.predicate, missingKey(c.given), func() *Unbound { return nil })
			}
		}
		return missing
	}
}

type predicateCall struct {
	predicate *rule.Predicate
	given     rows.Columns
}

// inputSearch assumes that a recursive call is fine while it checks that call. A call that
// fails even so is sure to fail, and is remembered. The search must then be repeated, since
// other calls may have passed only on the assumption.
type inputSearch struct {
	assumed map[predicateCall]bool
	refuted bool
}

func (s *inputSearch) check(p *rule.Predicate, given rows.Columns) *Unbound {
	if given != 0 && s.check(p, 0) == nil {
		return nil
	}
	if missing, known := rule.LookupMemo[missingKey, *Unbound](p, missingKey(given)); known || s.assumed[predicateCall{p, given}] {
		return missing
	}
	s.assumed[predicateCall{p, given}] = true
	for _, clause := range p.Clauses {
		if missing := s.checkClause(clause, given); missing != nil {
			s.refuted = true
			return rule.Memo(p, missingKey(given), func() *Unbound { return missing })
		}
	}
	return nil
}

// MissingInClause is MissingInput for one clause.
func MissingInClause(clause *rule.Clause, given rows.Columns) *Unbound {
	return new(inputSearch).checkClause(clause, given)
}

func (s *inputSearch) checkClause(clause *rule.Clause, given rows.Columns) *Unbound {
	var bound rule.VarSet
	for i, arg := range clause.Head {
		if given.Has(i) {
			bound.AddAll(arg)
		}
	}
	b := binder{s, clause}
	bound, missing := b.goal(clause.Body, bound)
	if missing != nil {
		return missing
	}
	return b.require(clause.Head, bound, nil)
}

// After returns the variables that are bound once a goal of a Datalog clause has run, and
// false if the goal cannot run yet.
func After(clause *rule.Clause, g *rule.Goal, bound rule.VarSet) (rule.VarSet, bool) {
	after, missing := binder{new(inputSearch), clause}.goal(g, bound)
	return after, missing == nil
}

// binder follows the goals of one clause. Each method returns the variables that are bound
// after a goal, or the one that keeps it from running.
type binder struct {
	search *inputSearch
	clause *rule.Clause
}

func (b binder) require(terms []rule.Term, bound rule.VarSet, g *rule.Goal) (missing *Unbound) {
	rule.EachVar(terms, func(n int) {
		if missing == nil && !bound.Has(n) {
			missing = &Unbound{Variable: b.clause.Names[n], Place: b.clause.Place, Goal: g}
		}
	})
	return missing
}

func with(bound rule.VarSet, terms ...rule.Term) rule.VarSet {
	bound = bound.Clone()
	bound.AddAll(terms...)
	return bound
}

func (b binder) goal(g *rule.Goal, bound rule.VarSet) (rule.VarSet, *Unbound) {
	switch g.Kind {
	case rule.And:
		return b.conjunction(g.Goals, bound)
	case rule.Or:
		if g.Fails() {
			return slices.Repeat(rule.VarSet{^uint64(0)}, 1+len(b.clause.Names)/64), nil // nothing follows it
		}
		for _, alternative := range g.Goals {
			if missing := b.branch(alternative, bound, g); missing != nil {
				return nil, missing
			}
		}
		return with(bound, g.Outer...), nil
	case rule.Unify:
		if !bound.HasAll(g.Args[0]) && !bound.HasAll(g.Args[1]) {
			return nil, b.require(g.Args, bound, g)
		}
	case rule.Call:
		if missing := b.call(g, bound); missing != nil {
			return nil, missing
		}
	case rule.Conditional:
		return with(bound, g.Outer...), b.conditional(g, bound)
	case rule.Aggregate:
		return b.aggregate(g, bound)
	}
	return with(bound, g.Args...), nil
}

func (b binder) conjunction(goals []*rule.Goal, bound rule.VarSet) (rule.VarSet, *Unbound) {
	if slices.ContainsFunc(goals, (*rule.Goal).Fails) {
		return b.goal(rule.Either(), bound)
	}
	var first *Unbound
	waiting := slices.Clone(goals)
	for count := -1; count != len(waiting); {
		count, first = len(waiting), nil
		waiting = slices.DeleteFunc(waiting, func(g *rule.Goal) bool {
			after, missing := b.goal(g, bound)
			if missing == nil {
				bound = after
			} else if first == nil {
				first = missing
			}
			return missing == nil
		})
	}
	return bound, first
}

// branch checks that a branch of a construct can run, and binds all that the construct shares.
func (b binder) branch(branch *rule.Goal, bound rule.VarSet, construct *rule.Goal) *Unbound {
	after, missing := b.goal(branch, bound)
	if missing != nil {
		return missing
	}
	return b.require(construct.Outer, after, construct)
}

func (b binder) call(g *rule.Goal, bound rule.VarSet) *Unbound {
	given := BoundColumns(g.Args, bound)
	for column, mode := range g.Predicate.Modes {
		if mode.Kind != rule.Indexed {
			given &^= rows.Columns(0).With(column)
		}
	}
	switch {
	case g.Predicate.Datalog && b.search.assumed != nil:
		return b.search.check(g.Predicate, given)
	case g.Predicate.Datalog:
		return MissingInput(g.Predicate, given)
	case CanCall(g.Predicate, given):
		return nil
	}
	var inputs []rule.Term
	for column, arg := range g.Args {
		if g.Predicate.InputModes()[0].Has(column) {
			inputs = append(inputs, arg)
		}
	}
	return b.require(inputs, bound, g)
}

func (b binder) conditional(g *rule.Goal, bound rule.VarSet) *Unbound {
	if missing := b.require(g.Args, bound, g); missing != nil {
		return missing
	}
	solved, missing := b.goal(g.Condition(), with(nil, g.Args...))
	if missing != nil {
		return missing
	}
	if missing := b.branch(g.Then(), bound.Union(solved), g); missing != nil {
		return missing
	}
	return b.branch(g.Else(), bound, g)
}

func (b binder) aggregate(g *rule.Goal, bound rule.VarSet) (rule.VarSet, *Unbound) {
	a := g.Aggregation
	if missing := b.require(g.Args, bound, g); missing != nil {
		return nil, missing
	}
	start := bound
	if a.IsSequence() {
		start = with(nil, g.Args...)
	}
	solved, missing := b.goal(g.Inner(), start)
	if missing != nil {
		return nil, missing
	}
	if missing := b.require(slices.Concat(a.Inputs(), a.Keys), solved, g); missing != nil {
		return nil, missing
	}
	return bound.Union(PositiveVars(g)), nil
}

// PositiveVars returns the variables of a Datalog goal that have a value in at least some
// of its solutions. The variables that are local to a negation or a total do not.
func PositiveVars(g *rule.Goal) (vars rule.VarSet) {
	switch {
	case g.Kind == rule.Conditional && g.Then().Fails():
		return PositiveVars(g.Else())
	case g.Kind == rule.Conditional:
		return PositiveVars(rule.Sequence(g.Condition(), g.Then(), g.Else()))
	case g.Kind == rule.Aggregate && g.Aggregation.Operations != nil:
		return with(with(nil, g.Aggregation.Keys...), g.Aggregation.Result)
	case g.Kind == rule.Aggregate:
		return with(PositiveVars(g.Inner()), g.Aggregation.Result)
	}
	vars.AddAll(g.Args...)
	for _, inner := range g.Goals {
		vars = vars.Union(PositiveVars(inner))
	}
	return vars
}
