package explain

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// passObstacle goes past a false step as if it held, if the path has room for another obstacle.
func (w *walker) passObstacle(failed pendingStep, next func()) {
	name, _ := w.splitGoal(failed.heapGoal)
	switch {
	case w.misses.room == 0 || failed.untakenBranch || name.Name == "fail" || name.Name == "false":
	case failed.kind == callStep:
		w.passCall(failed, next)
	case failed.kind == factStep:
		w.withObstacles(failed, 1, next)
	case failed.kind == builtinStep && failed.shown.Open(), w.hasOpenObstacle():
		// The goal may be false only for want of the values that a missing fact would give.
	default:
		w.withObstacles(failed, 1, next)
	}
}

// passCall goes past a false call with each of its near misses, and as a missing fact if its predicate has facts.
func (w *walker) passCall(failed pendingStep, next func()) {
	w.passNearMisses(failed, next)
	predicate := failed.key.call.predicate
	readsOwnFacts := func(c *rule.Clause) bool { return c.Body.Kind == rule.Lookup && c.Body.Predicate == predicate }
	if predicate != nil && w.unwinding == nil && slices.ContainsFunc(predicate.Clauses, readsOwnFacts) {
		failed.kind = factStep
		w.withObstacles(failed, 1, next)
	}
}

// passNearMisses calls next with each near miss of a call as its answer.
func (w *walker) passNearMisses(call pendingStep, next func()) {
	if call.key.call.isCompound() && call.shown.Open() {
		return // Its near misses do not say what they bind.
	}
	for _, miss := range w.nearMissesOf(call.key.call, w.misses.room) {
		w.spend()
		if w.unwinding != nil {
			return
		}
		w.withUndo(func() {
			parts, _ := w.heap.Items(nil, w.thaw(miss.frozen))
			if !call.key.call.isCompound() {
				if unified, _ := w.context.UnifyConstrained(call.heapGoal, parts[0], value.Nil); !unified {
					return
				}
			}
			call.miss = &usedMiss{nearMiss: miss, missing: parts[1], held: parts[2]}
			w.withObstacles(call, len(miss.obstacles), next)
		})
	}
}

// passFurtherAnswers is for a call that has answers. If it has variables, the answer that the rest
// of the clause needs may be one that it nearly has, or a further fact about a constant of the query.
func (w *walker) passFurtherAnswers(call preparedCall, next func()) {
	switch predicate := call.key.predicate; {
	case w.misses.room == 0 || w.unwinding != nil || w.heap.Ground(call.goal) || predicate == nil || predicate.Modes != nil:
	case !call.key.isZero():
		w.passNearMisses(w.failureStep(call), next)
	case w.isRelevant(call.goal):
		w.withObstacles(w.failureStep(call), 1, next)
	}
}

// isRelevant reports whether an argument of a goal is a constant of the query.
func (w *walker) isRelevant(goal value.Word) bool {
	_, args := w.splitGoal(goal)
	return slices.ContainsFunc(args, func(arg value.Word) bool { return w.misses.constants[w.heap.Deref(arg)] })
}

func (w *walker) withObstacles(failed pendingStep, count int, next func()) {
	// What follows was never run by the engine, and may have lost the guard that makes it end.
	wasSpeculative := w.speculativeClause
	w.speculativeClause = true
	w.misses.room -= count
	w.withStep(failed, next)
	w.misses.room += count
	w.speculativeClause = wasSpeculative
}

// hasOpenObstacle reports whether a missing fact on the path still has variables.
func (w *walker) hasOpenObstacle() bool {
	return slices.ContainsFunc(w.path, func(s pendingStep) bool {
		return s.truth == wfs.False && (s.kind == factStep || s.kind == callStep) && !w.heap.Ground(s.heapGoal)
	})
}
