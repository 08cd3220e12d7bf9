package explain

import (
	"slices"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// A call may be false only because the goal that is being explained is false. Giving that call
// as the reason would be circular, and the real reason lies in the goals after it. If the call has
// variables, those goals need values for them. The values come from the near answers of the call:
// the answers that it would have if the false calls and negations in its clauses held.

// nearAnswerSet has the near answers of one call, frozen.
type nearAnswerSet struct {
	answers []value.Word
	seen    map[value.Word]bool
	// round is the last round of the nearSearch in which the call was walked.
	round int
}

// nearSearch computes near answers, which may depend on each other, as a fixpoint.
// It iterates naively, since few explanations need near answers at all.
type nearSearch struct {
	calls map[callKey]*nearAnswerSet
	round int
	// depth is the number of calls whose near answers are being collected.
	depth int
	// changed records that the current round has found a new near answer.
	changed bool
}

// nearAnswers returns the near answers of a false call, sorted. The outermost invocation iterates
// to a fixpoint, within the walker's allowance. A nested one walks its call at most once a round.
func (w *walker) nearAnswers(call callKey) []value.Word {
	const maxDepth, maxRounds = 64, 64
	search := &w.near
	if search.calls == nil {
		search.calls = map[callKey]*nearAnswerSet{}
	}
	set := search.calls[call]
	if set == nil {
		set = &nearAnswerSet{seen: map[value.Word]bool{}}
		search.calls[call] = set
	}
	if search.depth == 0 {
		search.changed = true
		for rounds := 0; search.changed && rounds < maxRounds && w.allowance > 0; rounds++ {
			search.round++
			search.changed = false
			w.collectNearAnswers(call, set)
		}
	} else if set.round != search.round && search.depth < maxDepth {
		w.collectNearAnswers(call, set)
	}
	return slices.SortedFunc(slices.Values(set.answers), w.compareFrozen)
}

// collectNearAnswers walks a call once, at the expense of w's allowance, and adds what it finds to set.
func (w *walker) collectNearAnswers(call callKey, set *nearAnswerSet) {
	set.round = w.near.round
	w.near.depth++
	inner := &walker{
		Explainer:      w.Explainer,
		owner:          w.owner,
		onFailure:      func(error) {},
		passFalseSteps: true,
		isJustified:    w.isJustified,
		allowance:      w.allowance,
	}
	inner.run(call, func(head value.Word) {
		if answer := w.freeze(head); !set.seen[answer] {
			set.seen[answer] = true
			set.answers = append(set.answers, answer)
			w.near.changed = true
		}
	})
	w.near.depth--
	w.allowance = inner.allowance
}

// passWithNearAnswers goes past a false call with variables, once for each of its near answers.
// If the call has none, the attempt ends there.
func (w *walker) passWithNearAnswers(failed pendingStep, next func()) {
	goal := failed.heapGoal
	call := w.prepareCall(goal, position{source: failed.source, depth: failed.depth})
	answers := w.nearAnswers(call.key)
	if len(answers) == 0 {
		w.withStep(failed, func() { w.onFailure(nil) })
	}
	for _, answer := range answers {
		w.withUndo(func() {
			unified, _ := w.context.UnifyConstrained(goal, w.thaw(answer), value.Nil)
			if !unified || w.unwinding != nil {
				return
			}
			asCalled := failed
			asCalled.nearCall = true

			asAnswered := failed
			asAnswered.nearAnswer = true
			asAnswered.shown = w.freeze(goal)
			asAnswered.instance = w.freeze(w.instance)
			if w.heap.Ground(goal) && w.countAnswers(goal, 1) == 0 {
				asAnswered.key = w.truthKey(goal, failed.source, wfs.False)
			}
			w.withStep(asCalled, func() { w.withStep(asAnswered, next) })
		})
	}
}
