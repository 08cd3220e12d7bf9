package explain

import (
	"slices"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// derivationSet has the derivations that were found for the answers of one call. A derivation is an
// attempt (a path through a clause body) that reaches the end. Each answer to be explained is an
// outcome, and the set lets a single walk of the call's clauses serve them all.
type derivationSet struct {
	// waiting lists the outcomes of the call that were created since it was last walked.
	waiting []*outcome
	// ground has the derivations of ground answers, by answer.
	ground map[constrainedTerm][]attempt
	// nonGround has the derivations of answers with variables, which also prove their instances.
	nonGround []nonGroundDerivation
	// complete records that the set has every derivation of the call.
	complete bool
	// individualWork is the work that expandTableAnswer has spent on answers one at a time.
	individualWork int
	// retryAfter is the individualWork beyond which expandTableAnswer tries the whole table again.
	retryAfter int
}

type nonGroundDerivation struct {
	answer  constrainedTerm
	attempt attempt
}

// derivationSetOf returns the derivations of a call, and creates an empty set on first use.
func (e *Explainer) derivationSetOf(call callKey) *derivationSet {
	if e.derivationSets[call] == nil {
		e.derivationSets[call] = &derivationSet{}
	}
	return e.derivationSets[call]
}

// expandAnswer finds the derivations of a true or undefined answer.
func (e *Explainer) expandAnswer(target *outcome) {
	switch {
	case e.isFact(target):
		target.expanded = true
		target.attempts = []attempt{{truth: wfs.True}}
	case target.subsumingCall != value.None && target.call.predicate.Tabled:
		e.expandTableAnswer(target)
	case target.call.isGround():
		e.deriveAlone(target)
	default:
		set := e.derivationSets[target.call]
		if set.complete {
			e.assignDerivations(set, target)
			return
		}
		wanted := slices.DeleteFunc(set.waiting, func(other *outcome) bool { return other.expanded || e.isFact(other) })
		set.waiting = nil
		e.derive(set, target, wanted)
	}
}

// isFact reports whether the answer of an outcome is a ground fact, which needs no derivation.
func (e *Explainer) isFact(target *outcome) bool {
	if target.call.isCompound() || target.truth != wfs.True {
		return false
	}
	_, found := e.findFact(target.call.predicate, target.answer.term)
	return found
}

// expandTableAnswer expands a ground answer that came from the table of a subsuming call.
//
// Deriving the answer alone is cheaper if few answers of the table are needed, and walking the
// whole table once is cheaper if many are. As in the ski rental problem, the number is not known
// in advance. So answers are derived one at a time, and whenever the work spent on that has
// grown fourfold, the whole table is tried with an allowance of twice that work.
func (e *Explainer) expandTableAnswer(target *outcome) {
	const minIndividualWork = 2000
	table := callKey{predicate: target.call.predicate, goal: unconstrained(target.subsumingCall)}
	set := e.derivationSetOf(table)
	worthTrying := set.individualWork > max(set.retryAfter, minIndividualWork)
	affordable := set.individualWork < e.budget.remaining/4
	if !set.complete && worthTrying && affordable {
		set.retryAfter = 4 * set.individualWork
		e.deriveWholeTable(set, table, 2*set.individualWork)
	}
	if set.complete {
		e.assignDerivations(set, target)
		return
	}
	before := e.budget.remaining
	e.deriveAlone(target)
	set.individualWork += before - e.budget.remaining
}

// deriveWholeTable fills set with every derivation of a table. If the allowance runs out, it leaves set empty.
func (e *Explainer) deriveWholeTable(set *derivationSet, table callKey, allowance int) {
	walk := &walker{Explainer: e, owner: table.predicate, knownFinite: true, optional: true, allowance: allowance}
	set.ground = map[constrainedTerm][]attempt{}
	walk.run(table, func(head value.Word) {
		answer := e.freezeConstrained(head)
		set.ground[answer] = append(set.ground[answer], walk.currentAttempt())
	})
	set.complete = !walk.partial
	if !set.complete {
		set.ground = nil
	}
}

// deriveAlone expands one answer, and does not keep the derivations of any other.
func (e *Explainer) deriveAlone(target *outcome) {
	e.derive(&derivationSet{}, target, []*outcome{target})
}

// derive walks the call of target, replaces the derivations in set, and expands the wanted outcomes,
// which are answers of that call. Once each has a derivation, the rest of the walk is optional:
// it looks for smaller derivations within an allowance, and avoids goals that may not terminate.
func (e *Explainer) derive(set *derivationSet, target *outcome, wanted []*outcome) {
	call := &target.call
	wholeTable := call.isTabled() && !call.isGround()
	walk := &walker{
		Explainer: e,
		owner:     target.owner,
		// The engine knows that an answer is undefined only once its call has run to the end.
		knownFinite:   wholeTable || target.truth == wfs.Undefined,
		ignoreCommits: target.lastResort,
	}
	missing := make(map[constrainedTerm]*outcome, len(wanted))
	for _, other := range wanted {
		missing[other.answer] = other
	}
	extraNeeded := 1<<target.effort - 1 // A retry needs this many derivations beyond the first.
	countDerivation := func(derived *outcome, truth wfs.Truth) {
		if derived == nil || derived.truth != truth {
			return
		}
		extraNeeded--
		if extraNeeded < 0 {
			delete(missing, derived.answer)
		}
	}
	set.ground = map[constrainedTerm][]attempt{}
	set.nonGround = nil
	unique := call.isCompound() && e.hasUniqueDerivations(call.goal.term)
	heapTop := e.heap.Top()
	dropped := false
	walk.run(*call, func(head value.Word) {
		if _, satisfiable, _ := e.context.Constraints(heapTop, []value.Word{head}); !satisfiable {
			return
		}
		answer := e.freezeConstrained(head)
		truth := walk.pathTruth()
		keepAll := wholeTable && e.budget.remaining > 0 || combinesAnswers(call.predicate)
		switch {
		case answer.term.Open():
			set.nonGround = append(set.nonGround, nonGroundDerivation{answer, walk.currentAttempt()})
			for _, other := range missing {
				if e.subsumes(answer, other.answer) {
					countDerivation(other, truth)
				}
			}
		case keepAll || e.outcomes[outcomeKey{*call, answer, truth}] != nil:
			set.ground[answer] = append(set.ground[answer], walk.currentAttempt())
			countDerivation(missing[answer], truth)
		default:
			dropped = true
		}
		if len(missing) == 0 && !walk.optional {
			walk.optional = true
			walk.allowance = e.budget.allowance(wholeTable)
			if unique {
				walk.abandon()
			}
		}
		// No later clause can give a much smaller derivation than one that uses only facts and built-ins.
		if walk.optional && call.isGround() && target.truth == wfs.True && !slices.ContainsFunc(walk.path, needsProof) {
			walk.skipLaterClauses = true
		}
	})
	set.complete = !walk.partial && !dropped
	if walk.abandoned() && !unique {
		e.budget.searchCutOff = true
	}
	for _, other := range wanted {
		e.assignDerivations(set, other)
		other.partial = walk.partial
	}
}

// needsProof reports whether a step is anything but a true fact, built-in or group.
func needsProof(pending pendingStep) bool { return pending.hasOutcome() || pending.truth != wfs.True }

// hasUniqueDerivations reports whether a frozen [Template|Goal] has only one derivation for each answer.
// That is so if Goal is a conjunction of calls of user predicates, and Template has all its variables.
func (e *Explainer) hasUniqueDerivations(frozenCall value.Word) (unique bool) {
	e.withThawed(unconstrained(frozenCall), func(call value.Word) {
		template, goal := e.splitPair(call)
		for e.isConjunction(goal) {
			_, conjuncts := e.splitGoal(goal)
			if e.userPredicate(conjuncts[0]) == nil {
				break
			}
			goal = conjuncts[1]
		}
		unique = e.userPredicate(goal) != nil && len(e.heap.Vars(nil, template)) == len(e.heap.Vars(nil, call))
	})
	return unique
}

// subsumes reports whether the answer specific is an instance of the answer general, taking their
// constraints into account.
func (e *Explainer) subsumes(general, specific constrainedTerm) bool {
	return general == specific ||
		e.context.Subsumes([]value.Word{general.term, general.constraints}, []value.Word{specific.term, specific.constraints})
}

// assignDerivations expands an outcome with the derivations in set that have its answer and its truth.
// It sorts them, so that the result does not depend on the order in which they were found.
func (e *Explainer) assignDerivations(set *derivationSet, target *outcome) {
	exact := slices.Clone(set.ground[target.answer])
	var subsuming []attempt
	for _, derivation := range set.nonGround {
		if derivation.answer == target.answer {
			exact = append(exact, derivation.attempt)
		} else if e.subsumes(derivation.answer, target.answer) {
			subsuming = append(subsuming, derivation.attempt)
		}
	}
	wrongTruth := func(a attempt) bool { return a.truth != target.truth }
	target.expanded = true
	target.attempts = slices.DeleteFunc(exact, wrongTruth)
	// A table may have derived the answer from a more general answer of its own. The exact
	// derivations can then be circular, so the derivations of the general answer are needed too.
	if target.call.isTabled() || len(target.attempts) == 0 {
		target.attempts = append(target.attempts, slices.DeleteFunc(subsuming, wrongTruth)...)
	}
	slices.SortStableFunc(target.attempts, e.compareAttempts)
	if combinesAnswers(target.call.predicate) {
		target.attempts = append(target.attempts, e.combinedAttempt(set, target))
	}
}
