package explain

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// A moded table keeps one answer for each value of its indexed arguments, and
// aggregates the other arguments, for example by taking their minimum.

// combinesAnswers reports whether a predicate has a moded table with answers that perhaps no single
// derivation from final answers gives. Only a lone min or max rules that out. predicate may be nil.
func combinesAnswers(predicate *rule.Predicate) bool {
	if predicate == nil || predicate.Modes == nil {
		return false
	}
	aggregated := slices.DeleteFunc(slices.Clone(predicate.Modes), func(m rule.Mode) bool { return m.Kind == rule.Indexed })
	return len(aggregated) > 1 || aggregated[0].Kind != rule.Min && aggregated[0].Kind != rule.Max
}

// combinationNote says how a moded table came by an answer that no single derivation gives.
func combinationNote(predicate *rule.Predicate) string {
	chooses := func(m rule.Mode) bool {
		return !slices.Contains([]rule.ModeKind{rule.Indexed, rule.Min, rule.Max, rule.Lattice}, m.Kind)
	}
	if slices.ContainsFunc(predicate.Modes, chooses) {
		return "kept by its modes, though derived from values that its table has since replaced"
	}
	return "the join of all values that its facts and rules give, which rest on these"
}

// combinedAttempt explains an answer of a moded table that perhaps no single derivation gives. It
// finds every derivation whose indexed arguments equal those of the answer, and returns one attempt
// (a path through a clause body) that lists the steps of them all.
func (e *Explainer) combinedAttempt(set *derivationSet, target *outcome) attempt {
	_, targetArgs := e.pool.Parts(target.answer.term)
	var contributions []attempt
	for answer, derivations := range set.ground {
		e.meter.Tick()
		_, args := e.pool.Parts(answer.term)
		sameKey := true
		for i, mode := range target.call.predicate.Modes {
			sameKey = sameKey && (mode.Kind != rule.Indexed || args[i] == targetArgs[i])
		}
		if sameKey {
			contributions = append(contributions, derivations...)
		}
	}
	slices.SortStableFunc(contributions, e.compareAttempts)
	combined := attempt{truth: wfs.True, note: combinationNote(target.call.predicate)}
	for _, derivation := range contributions {
		for _, s := range derivation.steps {
			if s.outcome != target {
				s.displayOnly = true
				combined.steps = append(combined.steps, s)
			}
		}
	}
	return combined
}

// modedTableCall returns a goal of a moded predicate with a fresh variable for each aggregated
// argument. That is the call for which the engine makes the table.
func (e *Explainer) modedTableCall(goal value.Word, predicate *rule.Predicate) value.Word {
	_, args := e.splitGoal(goal)
	args = slices.Clone(args)
	for i, mode := range predicate.Modes {
		if mode.Kind != rule.Indexed {
			args[i] = e.heap.NewVar()
		}
	}
	return e.heap.Make(string(predicate.Name), args...)
}
