package explain

import (
	"github.com/ddbd/ddbd/engine/internal/analysis"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/plan"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// walkCall walks a call of a user predicate. It does not enter the predicate's clauses: that
// happens later, and only if the call's answer or failure (its outcome) has to be explained.
func (w *walker) walkCall(goal value.Word, at position, next func()) {
	call := w.prepareCall(goal, at)
	failed, err := w.eachSolution(goal, func(truth wfs.Truth, _ value.Word) {
		w.withStep(w.answerStep(call, truth), next)
	})
	if failed {
		w.failAt(w.failureStep(call), err, next)
	} else if w.misses != nil {
		w.passFurtherAnswers(call, next)
	}
}

// preparedCall records a goal before it runs, while its bindings are still those of the call.
type preparedCall struct {
	goal value.Word
	at   position
	// key has no goal if the predicate has only ground facts, since a lookup needs no outcome.
	key callKey
	// subsumptionSafe records that a ground answer can be explained as if it had been the call.
	// All calls that have that answer then share one outcome.
	subsumptionSafe bool
}

// prepareCall must be called before a goal runs. The goal may be a compound goal.
func (w *walker) prepareCall(goal value.Word, at position) preparedCall {
	predicate := w.userPredicate(goal)
	call := preparedCall{goal: goal, at: at, key: callKey{predicate: predicate}}
	switch {
	case predicate == nil:
		call.key.goal = w.freezeConstrained(w.pair(goal, goal))
		call.key.source = at.source
	case predicate.OnlyFacts():
	case predicate.Modes != nil:
		call.key.goal = w.freezeTableCall(w.modedTableCall(goal, predicate), predicate)
	case predicate.Tabled:
		call.key.goal = w.freezeTableCall(goal, predicate)
		call.subsumptionSafe = w.isSubsumptionSafe(predicate, call.key.goal.term)
	default:
		call.key.goal = w.freezeConstrained(goal)
		call.subsumptionSafe = w.isSubsumptionSafe(predicate, call.key.goal.term)
	}
	return call
}

// freezeTableCall freezes the call of a table as the engine makes it: without the caller's
// constraints, unless the rules are sensitive to them.
func (w *walker) freezeTableCall(goal value.Word, predicate *rule.Predicate) constrainedTerm {
	_, args := w.splitGoal(goal)
	if analysis.ConstraintSensitive(predicate, eval.GroundArguments(w.heap, args)) {
		return w.freezeConstrained(goal)
	}
	return unconstrained(w.freeze(goal))
}

// answerStep returns the step for the answer of a call whose bindings are on the heap.
func (w *walker) answerStep(call preparedCall, truth wfs.Truth) pendingStep {
	if call.key.isZero() {
		return w.newStep(factStep, truth, call.goal, call.at)
	}
	created := w.newStep(callStep, truth, call.goal, call.at)
	created.key = outcomeKey{call: call.key, answer: unconstrained(created.shown), truth: truth}
	if created.shown.Open() {
		created.key.answer = w.freezeConstrained(call.goal)
	} else if call.subsumptionSafe {
		created.key.call.goal = created.key.answer
		created.subsumingCall = call.key.goal.term
	}
	return created
}

// failureStep returns the step for a call that has no answer.
func (w *walker) failureStep(call preparedCall) pendingStep {
	predicate := call.key.predicate
	switch {
	case call.key.isZero():
		return w.newStep(factStep, wfs.False, call.goal, call.at)
	case predicate != nil && predicate.Modes != nil && call.key.goal.term != w.freeze(call.goal):
		// The call binds an aggregated argument of a moded table. The reason is the value that the table does have.
		return w.newAggregateStep(wfs.False, call.goal, w.modedTableCall(call.goal, predicate), nil, call.at)
	}
	created := w.newStep(callStep, wfs.False, call.goal, call.at)
	created.key = w.truthKey(call.goal, call.at.source, wfs.False)
	return created
}

// truthKey returns the key of an outcome that states only the truth value of a goal: the goal has
// no answer, or its best answer is undefined or true. The outcome does not say which answer that
// is.
func (w *walker) truthKey(goal value.Word, source term.Term, truth wfs.Truth) outcomeKey {
	predicate := w.userPredicate(goal)
	frozen := w.freezeConstrained(goal)
	key := outcomeKey{truth: truth}

	hasRules := predicate != nil && !predicate.OnlyFacts()
	answerUnknown := truth != wfs.False && frozen.term.Open()
	if hasRules && !answerUnknown && !w.bindsAggregatedArgument(predicate, goal, frozen.term) {
		key.call = callKey{predicate: predicate, goal: frozen}
		if truth != wfs.False {
			key.answer = frozen
		}
		return key
	}
	// As a compound goal with the template [], the goal has at most one answer, which any solution derives.
	key.call = callKey{goal: w.freezeConstrained(w.pair(value.Nil, goal)), source: source}
	if truth != wfs.False {
		key.answer = unconstrained(value.Nil)
	}
	return key
}

// bindsAggregatedArgument reports whether a goal of a moded predicate is more specific than
// the call of its table. frozen is the same goal, frozen.
func (w *walker) bindsAggregatedArgument(predicate *rule.Predicate, goal, frozen value.Word) bool {
	return predicate.Modes != nil && frozen != w.freeze(w.modedTableCall(goal, predicate))
}

// isSubsumptionSafe reports whether a frozen call has variables, and binding them
// before the call provably gives the same answers as binding them afterwards.
func (e *Explainer) isSubsumptionSafe(predicate *rule.Predicate, call value.Word) bool {
	if !call.Open() {
		return false
	}
	pattern := eval.CallPattern{Predicate: predicate}
	_, args := e.pool.Parts(call)
	for _, arg := range args {
		place := eval.GroundKey
		if arg.Tag() == value.TagVar {
			place = arg.Payload()
			pattern.Vars = max(pattern.Vars, place+1)
		} else if arg.Open() {
			return false
		}
		pattern.Places = append(pattern.Places, int32(place))
	}
	return plan.SubsumptionSafe(e.pool, pattern)
}
