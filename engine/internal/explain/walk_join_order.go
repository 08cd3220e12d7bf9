package explain

import (
	"slices"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// joinGoal is a goal of a join that the walker may reorder.
type joinGoal struct {
	goal value.Word
	at   position
	// index is the goal's position in the join as written. The tabled call has index 0.
	index int
}

// tryReorderedJoin walks the conjunction (first, rest) if first is a tabled call and rest starts with
// lookups of facts. It runs the goal with the fewest answers first, so that one step of a left recursion
// costs a few facts and not a scan of the whole table. The path still has the steps in the written order.
// It reports false, and does nothing, for any other conjunction and wherever the order might matter.
func (w *walker) tryReorderedJoin(first, rest value.Word, at position, next func()) (handled bool) {
	if predicate := w.userPredicate(first); predicate == nil || !predicate.Tabled || !w.mayReorder() {
		return false
	}
	const maxGoals = 8
	goals := []joinGoal{{goal: first, at: at.arg(0)}}
	restAt := at.arg(1)
	for rest != value.None && len(goals) < maxGoals {
		lookup := joinGoal{goal: rest, at: restAt, index: len(goals)}
		afterLookup := value.None
		if w.isConjunction(rest) {
			_, conjuncts := w.splitGoal(rest)
			lookup.goal = conjuncts[0]
			lookup.at = restAt.arg(0)
			afterLookup = conjuncts[1]
		}
		if predicate := w.userPredicate(lookup.goal); predicate == nil || !predicate.OnlyFacts() {
			break
		}
		goals = append(goals, lookup)
		rest = afterLookup
		restAt = restAt.arg(1)
	}
	if len(goals) == 1 {
		return false
	}
	table := w.prepareCall(first, goals[0].at)
	if !table.subsumptionSafe {
		return false
	}
	start := len(w.path)
	w.walkSmallestFirst(goals, table, func() {
		runOrder := slices.Clone(w.path[start:])
		slices.SortFunc(w.path[start:], func(a, b pendingStep) int { return a.joinIndex - b.joinIndex })
		if rest == value.None {
			next()
		} else {
			w.walkGoal(rest, restAt, next)
		}
		copy(w.path[start:], runOrder) // Backtracking removes the steps in the order in which they ran.
	})
	return true
}

// mayReorder reports whether the walker is looking for derivations in a clause that has no cut and
// no active constraint. A walker that explains a failure never reorders, since each path must stop
// where the written clause does.
func (w *walker) mayReorder() bool {
	return w.onFailure == nil && w.clause != nil && !w.definition(w.owner).source.hasCut && !w.context.Store.Active(0)
}

// walkSmallestFirst walks the remaining goals of a join, and chooses the next goal anew for each solution.
func (w *walker) walkSmallestFirst(goals []joinGoal, table preparedCall, next func()) {
	if len(goals) == 0 {
		next()
		return
	}
	best := w.smallestGoal(goals, table)
	chosen := goals[best]
	others := slices.Delete(slices.Clone(goals), best, best+1)
	call := table
	if chosen.index > 0 {
		call = w.prepareCall(chosen.goal, chosen.at)
	}
	// A failure or an error only means that this path gives no derivation.
	_, _ = w.eachSolution(chosen.goal, func(truth wfs.Truth, _ value.Word) {
		solved := w.answerStep(call, truth)
		solved.joinIndex = chosen.index
		w.withStep(solved, func() { w.walkSmallestFirst(others, table, next) })
	})
}

// smallestGoal returns the index in goals of the goal to run next. A lookup goes before the tabled call
// if it has a ground argument and fewer answers. Once the tabled call has run, the written order holds.
func (w *walker) smallestGoal(goals []joinGoal, table preparedCall) (best int) {
	if goals[0].index != 0 {
		return 0
	}
	const maxCounted = 256
	fewest := maxCounted
	for i := 1; i < len(goals); i++ {
		_, args := w.splitGoal(goals[i].goal)
		if !slices.ContainsFunc(args, w.heap.Ground) {
			continue
		}
		if count := w.countAnswers(goals[i].goal, fewest); count < fewest {
			best = i
			fewest = count
		}
	}
	// Counting also makes the engine evaluate the table of the call as written.
	// The more specific calls that follow then read that subsuming table.
	if best > 0 && (w.heap.Ground(table.goal) || w.countAnswers(table.goal, fewest+1) <= fewest) {
		return 0
	}
	return best
}
