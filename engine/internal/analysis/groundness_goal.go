package analysis

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
)

// clauseState is what the analysis knows at one point of a clause.
type clauseState struct {
	ground rule.VarSet
	// equal has the two sides of each earlier unification in which neither side was ground.
	// If one side becomes ground later, so does the other.
	equal       [][]rule.Term
	solvable    []solvable
	unreachable bool // the point is never reached
}

// clone returns a copy that one branch of a disjunction can change.
func (s clauseState) clone() clauseState {
	return clauseState{s.ground.Clone(), slices.Clip(s.equal), slices.Clip(s.solvable), s.unreachable}
}

// groundColumns returns the positions of the args whose variables are all ground.
func (s *clauseState) groundColumns(args []rule.Term) (ground rows.Columns) {
	for i, arg := range args {
		if s.ground.HasAll(arg) {
			ground = ground.With(i)
		}
	}
	return ground
}

// markGround records that the args at the given positions are ground.
func (s *clauseState) markGround(args []rule.Term, ground rows.Columns) {
	for i, arg := range args {
		if ground.Has(i) {
			s.ground.AddAll(arg)
		}
	}
	s.propagate()
}

// propagate spreads groundness across the earlier unifications and equations until nothing changes.
func (s *clauseState) propagate() {
	for changed := true; changed; {
		changed = false
		for _, sides := range s.equal {
			if s.ground.HasAll(sides[0]) != s.ground.HasAll(sides[1]) {
				s.ground.AddAll(sides...)
				changed = true
			}
		}
		for _, e := range s.solvable {
			if !s.ground.HasAll(e.unknown) && e.others.Within(s.ground) {
				s.ground.AddAll(e.unknown)
				changed = true
			}
		}
	}
}

// unify records a unification, and keeps it in equal unless it makes both sides ground.
func (s *clauseState) unify(sides []rule.Term) {
	s.equal = append(s.equal, sides)
	s.propagate()
	if s.ground.HasAll(sides...) {
		s.equal = s.equal[:len(s.equal)-1]
	}
}

// after returns the state once a goal has succeeded. It may change the state passed in.
func (a *groundness) after(goal *rule.Goal, state clauseState) clauseState {
	if state.unreachable {
		return state
	}
	switch goal.Kind {
	case rule.And, rule.Scope, rule.Sealed:
		for _, inner := range goal.Goals {
			state = a.after(inner, state)
		}
	case rule.Or, rule.Catch, rule.Reify:
		return a.afterAny(state, goal.Goals...)
	case rule.Commit, rule.SoftCommit:
		return a.afterAny(state, rule.Sequence(goal.Condition(), goal.Then()), goal.Else())
	case rule.Unify:
		state.unify(goal.Args)
	case rule.Lookup, rule.Require:
		state.ground.AddAll(goal.Args...)
		state.propagate()
	case rule.Call:
		return a.afterCall(goal, state)
	}
	return state
}

// afterAny returns the state after one of several branches has succeeded. A variable is
// ground there if it is ground at the end of every branch that can succeed.
func (a *groundness) afterAny(state clauseState, branches ...*rule.Goal) clauseState {
	joined := clauseState{equal: state.equal, solvable: state.solvable, unreachable: true}
	for _, branch := range branches {
		end := a.after(branch, state.clone())
		switch {
		case end.unreachable:
		case joined.unreachable:
			joined.ground = end.ground
			joined.unreachable = false
		default:
			joined.ground = joined.ground.Intersect(end.ground)
		}
	}
	return joined
}

// afterCall is after for a rule.Call. A call that always raises an error never succeeds.
func (a *groundness) afterCall(goal *rule.Goal, state clauseState) clauseState {
	predicate := goal.Predicate
	given := state.groundColumns(goal.Args)
	switch {
	case predicate.Origin == rule.Missing || goal.IsBuiltin("throw", 1):
		state.unreachable = true
	case predicate.Origin == rule.Library && predicate.Meta != nil && len(goal.Goals) == 1:
		return a.afterAggregate(goal, state)
	case a.solvesEquations && (goal.IsBuiltin("#=", 2) || isSumEquation(goal)):
		state.equate(goal)
	case predicate.Origin == rule.Builtin:
		state.markGround(goal.Args, predicate.GroundAfterBuiltin(given))
	default:
		if a.solvesEquations && predicate.Members == nil && predicate.Reach&rule.ReachesConstraint != 0 {
			a.equateThroughHelper(goal, &state)
		}
		state.markGround(goal.Args, a.groundAfterCall(predicate, given))
	}
	return state
}

// afterAggregate is after for a library predicate that runs one goal. limit/2 and its
// kin keep the goal's bindings, and call_tv/2 also grounds the truth value. findall/3 and the
// totals give a ground result if the goal grounds the template. Nothing is assumed of the others.
func (a *groundness) afterAggregate(goal *rule.Goal, state clauseState) clauseState {
	const result = rows.Columns(1 << 2)
	switch goal.Predicate.String() {
	case "call_tv/2":
		state = a.after(goal.Goals[0], state)
		state.markGround(goal.Args, 1<<1)
	case "limit/2", "offset/2", "order_by/2", "call_delays/2":
		state = a.after(goal.Goals[0], state)
	case "findall/3", "aggregate_all/3", "aggregate/3":
		if inside := a.after(goal.Goals[0], state.clone()); inside.unreachable || inside.ground.HasAll(goal.Args[0]) {
			state.markGround(goal.Args, result)
		}
	}
	return state
}
