package analysis

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
)

type sensitivityKey struct {
	given           rows.Columns
	ignoreBaseCases bool
}

// ConstraintSensitive reports whether constraints on the arguments that are not given could do
// more than filter the answers of a call. They can if such an argument may reach a negation, a
// commitment, an aggregate or a test of instantiation before it is ground. The result may be
// true needlessly, but is never false wrongly.
func ConstraintSensitive(predicate *rule.Predicate, given rows.Columns) bool {
	return isSensitive(predicate, given, false)
}

// SensitiveBeyondBaseCases is ConstraintSensitive, but overlooks a cut that only keeps the base
// case of a recursion from its recursive clauses, as in fib(0, 1) :- !.
func SensitiveBeyondBaseCases(predicate *rule.Predicate, given rows.Columns) bool {
	return isSensitive(predicate, given, true)
}

func isSensitive(predicate *rule.Predicate, given rows.Columns, ignoreBaseCases bool) bool {
	return rule.Memo(predicate, sensitivityKey{given, ignoreBaseCases}, func() bool {
		search := sensitivitySearch{ignoreBaseCases: ignoreBaseCases, seen: map[call]bool{}, patterns: map[*rule.Predicate]int{}}
		search.reach(call{predicate, given})
		for i := 0; i < len(search.reached) && !search.found; i++ {
			for number := range search.reached[i].predicate.Clauses {
				search.clause(search.reached[i], number)
			}
		}
		if !search.found {
			for _, c := range search.reached {
				rule.Memo(c.predicate, sensitivityKey{c.given, ignoreBaseCases}, func() bool { return false })
			}
		}
		return search.found
	})
}

// sensitivitySearch looks for a sensitive goal in all the calls that the constraints can reach.
type sensitivitySearch struct {
	ignoreBaseCases bool

	reached  []call
	seen     map[call]bool
	patterns map[*rule.Predicate]int // counts each predicate's entries in seen
	found    bool
}

// exposure is what the search knows at one point of a clause.
type exposure struct {
	clauseState
	// linked is the variables that may be connected to the caller's constraints.
	linked rule.VarSet
	// mentioned is the variables of the earlier goals that met no constraints. Those goals may
	// have connected them to each other.
	mentioned rule.VarSet
	// tested says that the constraints may have decided whether this point is reached.
	tested bool
}

// exposes reports whether any of vars may be unbound and connected to the caller's constraints.
func (e *exposure) exposes(vars rule.VarSet) bool {
	return vars.Without(e.ground).Intersects(e.linked)
}

func varsIn(terms []rule.Term) (vars rule.VarSet) {
	vars.AddAll(terms...)
	return vars
}

func (s *sensitivitySearch) reach(c call) {
	// Datalog rules see only ground values.
	if c.predicate.Datalog || s.seen[c] {
		return
	}
	if sensitive, ok := rule.LookupMemo[sensitivityKey, bool](c.predicate, sensitivityKey{c.given, s.ignoreBaseCases}); ok {
		s.found = s.found || sensitive
		return
	}
	if c.given != 0 && s.patterns[c.predicate] >= maxPatterns {
		s.reach(call{c.predicate, 0})
		return
	}
	s.seen[c] = true
	s.patterns[c.predicate]++
	s.reached = append(s.reached, c)
}

func (s *sensitivitySearch) clause(c call, number int) {
	clause, given := c.predicate.Clauses[number], c.given
	var entry exposure
	entry.markGround(clause.Head, given)
	for i, arg := range clause.Head {
		if !given.Has(i) {
			isFresh := arg.IsVar() && !entry.linked.Has(arg.Var()) && !entry.ground.Has(arg.Var())
			entry.tested = entry.tested || !isFresh
			entry.linked.AddAll(arg)
		}
	}
	if entry.tested && s.ignoreBaseCases && isBaseCase(c, number) {
		entry.tested = false
	}
	s.after(clause.Body, entry)
}

// after searches a goal, and returns the state once it has succeeded. It may change the state
// passed in.
func (s *sensitivitySearch) after(goal *rule.Goal, state exposure) exposure {
	if state.unreachable || s.found {
		return state
	}
	switch goal.Kind {
	case rule.And, rule.Scope, rule.Sealed:
		for _, inner := range goal.Goals {
			state = s.after(inner, state)
		}
		return state
	case rule.Cut:
		s.found = state.tested
		return state
	case rule.Or:
		return s.afterAny(state, goal.Goals...)
	case rule.Commit, rule.SoftCommit:
		s.found = state.exposes(goal.Condition().Vars())
		return s.afterAny(state, rule.Sequence(goal.Condition(), goal.Then()), goal.Else())
	case rule.Catch:
		s.found = state.exposes(goal.Inner().Vars())
		return s.afterAny(state, goal.Goals...)
	}
	vars := varsIn(goal.Args)
	if state.exposes(vars) {
		s.exposed(goal, &state)
		state.tested = true
		if vars.Without(state.ground).Intersects(state.mentioned) {
			state.linked = state.linked.Union(state.mentioned)
		}
		state.linked = state.linked.Union(vars)
	} else if goal.Kind != rule.NafTabled {
		state.mentioned = state.mentioned.Union(vars)
	}
	if goal.Kind == rule.Reify {
		return s.afterAny(state, goal.Goals...)
	}
	finished := groundness{solvesEquations: true} // since recursions often count with #=
	state.clauseState = finished.after(goal, state.clauseState)
	return state
}

// exposed searches a goal, other than a control construct, that may meet the constraints.
func (s *sensitivitySearch) exposed(goal *rule.Goal, state *exposure) {
	switch callee := goal.Predicate; {
	case goal.Kind == rule.Meta || goal.Kind == rule.NafTabled:
		s.found = true
	case goal.Kind != rule.Call:
	case callee.Meta != nil:
		// An aggregate only unifies its result, which follows its goal. A closure gets every argument.
		inputs := goal.Args
		if !slices.ContainsFunc(callee.Meta, func(extra int) bool { return extra > 0 }) {
			for callee.Meta[len(inputs)-1] == rule.NotCalled && len(inputs) > 1 {
				inputs = inputs[:len(inputs)-1]
			}
		}
		s.found = state.exposes(varsIn(inputs))
	case callee.Is(rule.Logical | rule.Constraint):
	case callee.Origin == rule.Builtin:
		s.found = !callee.Is(rule.GroundsAll) || callee.Is(rule.PureTest)
	default:
		s.reach(call{callee, state.groundColumns(goal.Args)})
	}
}

// afterAny searches several branches, and returns the state after one of them has succeeded.
func (s *sensitivitySearch) afterAny(state exposure, branches ...*rule.Goal) exposure {
	joined := state
	joined.unreachable = true
	for _, branch := range branches {
		start := state
		start.clauseState = state.clone()
		end := s.after(branch, start)
		if end.unreachable {
			continue
		}
		if joined.unreachable {
			joined.ground = end.ground
			joined.unreachable = false
		}
		joined.ground = joined.ground.Intersect(end.ground)
		joined.linked = joined.linked.Union(end.linked)
		joined.mentioned = joined.mentioned.Union(end.mentioned)
		joined.tested = joined.tested || end.tested
	}
	return joined
}
