package explain

import (
	"cmp"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/analysis"
	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/wfs"
)

// A rank says how early a goal of a Datalog conjunction should run, once it has its inputs.
type rank uint8

const (
	// constantRank is for an aggregate without inputs, which would otherwise be computed again for each row.
	constantRank rank = iota
	selectiveRank
	// scanRank is for a call that has no bound argument.
	scanRank
	// growingRank is for a goal that may reach a table without end, unless the other goals guard it.
	growingRank
	// prologRank is for a goal that calls Prolog, which Datalog runs after every goal that can do without it.
	prologRank
)

// readyGoal is a goal of a conjunction that has its inputs.
type readyGoal struct {
	part *datalogPart
	rank rank
}

// walkConjuncts walks a conjunction. If a derivation that the caller needs takes too long to find, it
// starts again with the engine's planner, which may have found the answer in a much cheaper order.
func (d datalogWalker) walkConjuncts(part *datalogPart, depth int32, next func()) {
	if d.replanScope != nil || d.onFailure != nil || part.callsProlog {
		d.walkJoin(part.parts, depth, next)
		return
	}
	first := d
	first.replanScope = new(cutScope)
	first.walkJoin(part.parts, depth, next)
	if d.unwinding == first.replanScope {
		d.unwinding = nil
		d.walkPlanned(part, depth, next)
	}
}

// walkJoin walks the remaining goals of a conjunction, and chooses the next goal anew for each solution.
func (d datalogWalker) walkJoin(goals []*datalogPart, depth int32, next func()) {
	switch len(goals) {
	case 0:
		next()
	case 1:
		d.walkPart(goals[0], depth, next)
	default:
		if d.replanScope != nil && !d.optional && -d.allowance > defaultAllowance {
			d.unwinding = cmp.Or(d.unwinding, d.replanScope)
			return
		}
		chosen := d.chooseGoal(d.readyGoals(goals))
		if chosen == nil {
			d.walkGuarded(goals, depth, next)
			return
		}
		others := slices.DeleteFunc(slices.Clone(goals), func(goal *datalogPart) bool { return goal == chosen })
		d.walkPart(chosen, depth, func() { d.walkJoin(others, depth, next) })
	}
}

// walkPlanned has the engine solve a conjunction, and walks each goal with the values that it has in a
// solution. No allowance bounds the engine's search, so the walk ends once it has what it needs.
func (d datalogWalker) walkPlanned(part *datalogPart, depth int32, next func()) {
	// A failure or an error only means that this path gives no derivation.
	_, _ = d.eachSolutionOf(part, func(wfs.Truth) {
		d.walkInTurn(part.parts, depth, next)
		if d.optional {
			d.abandon()
		}
	})
}

// readyGoals returns the goals that have their inputs, by rank and then in the order written.
func (d datalogWalker) readyGoals(goals []*datalogPart) (ready []readyGoal) {
	for _, goal := range goals {
		d.meter.Tick()
		if bound := d.bound(goal.Vars); goal.canRun(bound) {
			ready = append(ready, readyGoal{goal, d.rankOf(goal, bound)})
		}
	}
	slices.SortStableFunc(ready, func(a, b readyGoal) int { return cmp.Compare(a.rank, b.rank) })
	return ready
}

func (d datalogWalker) rankOf(goal *datalogPart, bound rule.VarSet) rank {
	switch {
	case goal.callsProlog:
		return prologRank
	case d.mayNotTerminate(d.goal(goal), d.mayNotComplete, 0):
		return growingRank
	case (goal.Kind == compile.Total || goal.Kind == compile.Selection) && len(goal.Goal.Args) == 0:
		return constantRank
	case goal.Vars.Within(bound) || goal.Kind == compile.Literal && !goal.callsUser():
		return selectiveRank
	case !bound.Empty() || goal.callsUser() && analysis.BoundColumns(goal.Goal.Args, bound) != 0:
		return selectiveRank
	}
	return scanRank
}

// chooseGoal returns the goal to run next, or nil if every ready goal raises an error. Such a goal has
// to wait, because another may reject the row. To explain a failure, chooseGoal keeps to the order of
// the ready goals. To find a derivation, it takes the selective goal with the fewest answers.
func (d datalogWalker) chooseGoal(ready []readyGoal) (chosen *datalogPart) {
	fewest := 0
	for _, next := range ready {
		comparesSizes := d.onFailure == nil && next.rank == selectiveRank
		if chosen != nil && (!comparesSizes || fewest <= 1) {
			break
		}
		count, err := d.tryGoal(next.part)
		if err == nil && (chosen == nil || count < fewest) {
			chosen = next.part
			fewest = count
			if !comparesSizes {
				break
			}
		}
	}
	return chosen
}

// tryGoal counts the first answers of a goal, and returns any error that it raises on the way.
// It does not run a goal that might not terminate.
func (d datalogWalker) tryGoal(part *datalogPart) (count int, err error) {
	// A literal raises its error before its first answer, but a construct may do so at any row.
	const literalLimit, constructLimit = 256, 1 << 20
	goal := d.goal(part)
	if d.mayNotTerminate(goal, d.mayNotReturn, 0) || d.mustSkip(goal, false) {
		return constructLimit, nil
	}
	limit := constructLimit
	if part.Kind == compile.Literal {
		limit = literalLimit
	}
	return d.countAnswersFrom(d.asker(part), goal, limit)
}

// walkGuarded walks a conjunction of which no goal can run alone. That happens if a goal raises an
// error for rows that only its own results let another goal reject. The engine runs as few goals
// together as avoid the error, and each is then walked with the values that it has in a solution.
func (d datalogWalker) walkGuarded(goals []*datalogPart, depth int32, next func()) {
	guarded := d.guardedGoals(goals)
	if guarded == nil {
		guarded = goals
	}
	others := slices.DeleteFunc(slices.Clone(goals), func(goal *datalogPart) bool { return slices.Contains(guarded, goal) })
	walkOthers := func() { d.walkJoin(others, depth, next) }
	join := d.join(guarded)
	failed, err := d.eachSolutionOf(join, func(wfs.Truth) { d.walkInTurn(guarded, depth, walkOthers) })
	if failed {
		d.failAt(d.stepOf(join, wfs.False, depth), err, walkOthers)
	}
}

// guardedGoals adds goals as their inputs allow, until together they raise no error, and returns
// them in the order written. It returns nil if they always do.
func (d datalogWalker) guardedGoals(goals []*datalogPart) (guarded []*datalogPart) {
	bound := d.bound(d.join(goals).Vars)
	for {
		i := slices.IndexFunc(goals, func(goal *datalogPart) bool { return !slices.Contains(guarded, goal) && goal.canRun(bound) })
		if i < 0 {
			return nil
		}
		bound = bound.Union(goals[i].Vars)
		guarded = append(guarded, goals[i])
		slices.SortFunc(guarded, func(a, b *datalogPart) int { return a.Number - b.Number })
		if _, err := d.tryGoal(d.join(guarded)); err == nil {
			return guarded
		}
	}
}

// walkInTurn walks goals in the order given. They must all have their inputs.
func (d datalogWalker) walkInTurn(goals []*datalogPart, depth int32, next func()) {
	if len(goals) == 0 {
		next()
		return
	}
	d.walkPart(goals[0], depth, func() { d.walkInTurn(goals[1:], depth, next) })
}
