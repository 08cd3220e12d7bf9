package explain

import (
	"cmp"
	"container/heap"
	"slices"

	"github.com/ddbd/ddbd/internal/graph"
	"github.com/ddbd/ddbd/wfs"
)

// solve chooses the smallest justification (a reason that is not circular) for each outcome (an
// answer or a failure of a call). It chooses among the outcome's attempts, which are paths through
// the clauses of the call. Outcomes on the frontier, whose attempts have not been examined, count
// as justified at frontierCost. An outcome whose known attempts are all circular is left
// unjustified.
//
// The algorithm is Knuth's ("A Generalization of Dijkstra's Algorithm", 1977): an attempt becomes a
// candidate when its premises (the outcomes that it rests on) are justified, and the cheapest
// candidate is accepted. It departs from the paper in two ways. It solves one strongly connected
// component at a time, premises first. And when no candidate is left, it accepts the failures that
// wait only for each other, as an unfounded set.
func (e *Explainer) solve(outcomes []*outcome, frontierCost float64) {
	var dependencies graph.Graph
	dependencies.Reset(len(outcomes))
	for _, current := range outcomes {
		state := &current.search
		state.justified = state.frontier
		state.chosen = 0
		state.cost = frontierCost
		if state.frontier {
			continue
		}
		e.eachPremise(current, current.attempts, func(premise *outcome) {
			if !premise.search.final {
				dependencies.AddEdge(state.index, premise.search.index)
			}
		})
	}
	solving := solver{Explainer: e, waiters: make([][]waiter, len(outcomes)), unwitnessed: make([]int, len(outcomes))}
	var component []*outcome
	for members := range dependencies.Components() {
		component = component[:0]
		for _, index := range members {
			if member := outcomes[index]; !member.search.justified {
				component = append(component, member)
			}
		}
		solving.solveComponent(component)
	}
}

// solver is the state of one call of solve. waiters and unwitnessed are indexed by searchState.index.
type solver struct {
	*Explainer
	// waiters has, for each outcome, the attempts that wait for it to be justified.
	waiters [][]waiter
	// unwitnessed counts, for each failure, the attempts that have no justified witness yet. A
	// witness is the false step that is shown as the reason why an attempt fails.
	unwitnessed []int
	candidates  candidateHeap
}

// waiter is an attempt that waits for premises to be justified.
type waiter struct {
	outcome *outcome
	attempt int
	// pending counts the premises that the attempt still needs. The attempt has
	// a waiter in the list of each premise, and they all share the counter.
	pending *int
}

// solveComponent solves a strongly connected component. The components that it depends on must have been solved.
func (s *solver) solveComponent(component []*outcome) {
	for _, member := range component {
		for i := range member.attempts {
			s.watch(member, i)
		}
		if member.truth == wfs.False && s.unwitnessed[member.search.index] == 0 {
			s.pushFailure(member)
		}
	}
	s.acceptCandidates()
	for s.acceptUnfoundedSet(component) {
		s.acceptCandidates()
	}
}

// acceptCandidates accepts candidates, cheapest first, until none is left.
func (s *solver) acceptCandidates() {
	for len(s.candidates) > 0 {
		best := heap.Pop(&s.candidates).(candidate)
		if best.outcome.search.justified {
			continue
		}
		if best.outcome.truth == wfs.False {
			s.chooseWitnesses(best.outcome, nil)
		}
		best.outcome.search.chosen = int32(best.attempt)
		s.accept(best.outcome, best.cost)
	}
}

// isResolved reports whether an attempt need not wait for a premise. A nil premise is resolved.
func isResolved(premise *outcome) bool {
	return premise == nil || premise.search.justified || premise.search.final
}

// watch makes an attempt of parent wait for its premises: a derivation for all of them, and a failed
// attempt for any one. A derivation that has nothing to wait for becomes a candidate at once.
func (s *solver) watch(parent *outcome, attemptIndex int) {
	s.meter.Tick()
	watched := &parent.attempts[attemptIndex]
	if parent.truth == wfs.False && (watched.witness < 0 || s.findWitness(parent, watched, nil) >= 0) {
		return
	}
	entry := waiter{outcome: parent, attempt: attemptIndex}
	s.eachPremise(parent, parent.attempts[attemptIndex:attemptIndex+1], func(premise *outcome) {
		if isResolved(premise) {
			return
		}
		if entry.pending == nil {
			entry.pending = new(int)
		}
		*entry.pending++
		s.waiters[premise.search.index] = append(s.waiters[premise.search.index], entry)
	})
	if parent.truth == wfs.False {
		*entry.pending = 1
		s.unwitnessed[parent.search.index]++
	} else if entry.pending == nil {
		s.pushDerivation(parent, attemptIndex)
	}
}

// accept marks an outcome as justified, and adds the candidates that were waiting only for it.
func (s *solver) accept(accepted *outcome, cost float64) {
	accepted.search.justified = true
	accepted.search.cost = cost
	for _, entry := range s.waiters[accepted.search.index] {
		parent := entry.outcome
		*entry.pending--
		if *entry.pending != 0 || parent.search.justified {
			continue
		}
		if parent.truth != wfs.False {
			s.pushDerivation(parent, entry.attempt)
			continue
		}
		s.unwitnessed[parent.search.index]--
		if s.unwitnessed[parent.search.index] == 0 {
			s.pushFailure(parent)
		}
	}
}

// stepCost estimates the number of nodes that it takes to show a step in an attempt of parent.
func (s *solver) stepCost(parent *outcome, goal *step) float64 {
	if premise := s.premise(parent, goal); premise != nil {
		return premise.search.cost
	}
	if goal.outcome != nil {
		return optimisticCost
	}
	return 1
}

// pushDerivation adds a candidate for a derivation whose premises are all resolved.
func (s *solver) pushDerivation(parent *outcome, attemptIndex int) {
	derivation := &parent.attempts[attemptIndex]
	cost := 1.0
	if derivation.note != "" {
		// Only the combinedAttempt of a moded table has a note. Any single rule is a better reason.
		cost = prohibitiveCost
	}
	for i := range derivation.steps {
		cost += s.stepCost(parent, &derivation.steps[i])
	}
	heap.Push(&s.candidates, candidate{cost: cost, outcome: parent, attempt: attemptIndex})
}

// pushFailure adds a candidate for a failure whose attempts all have a resolved witness.
func (s *solver) pushFailure(failure *outcome) {
	cost := 1.0
	for i := range failure.attempts {
		if failed := &failure.attempts[i]; failed.witness >= 0 {
			witness := s.findWitness(failure, failed, nil)
			cost += 1 + s.stepCost(failure, &failed.steps[witness])
		}
	}
	heap.Push(&s.candidates, candidate{cost: cost, outcome: failure})
}

// findWitness returns the index of the first false step of an attempt whose outcome is
// resolved or is in the unfounded set, which may be nil. It returns -1 if there is no such step.
func (s *solver) findWitness(failure *outcome, failed *attempt, unfounded map[*outcome]bool) int {
	for i := range failed.steps {
		goal := &failed.steps[i]
		if goal.canBeWitness() && (isResolved(s.premise(failure, goal)) || unfounded[goal.outcome]) {
			return i
		}
	}
	return -1
}

func (s *solver) chooseWitnesses(failure *outcome, unfounded map[*outcome]bool) {
	for i := range failure.attempts {
		failed := &failure.attempts[i]
		failed.witness = int32(s.findWitness(failure, failed, unfounded))
	}
}

// acceptUnfoundedSet accepts the greatest set of unjustified failures in a component for which every
// attempt has a witness that is resolved or is in the set. It reports whether the set has any member.
func (s *solver) acceptUnfoundedSet(component []*outcome) bool {
	failures := slices.DeleteFunc(slices.Clone(component), func(o *outcome) bool { return o.search.justified || o.truth != wfs.False })
	if len(failures) == 0 {
		return false
	}
	unfounded := make(map[*outcome]bool, len(failures))
	for _, failure := range failures {
		unfounded[failure] = true
	}
	// Remove each failure that has an attempt without a witness, and check again the outcomes that wait for it.
	for queue := slices.Clone(failures); len(queue) > 0; queue = queue[1:] {
		failure := queue[0]
		s.meter.Spend(len(failure.attempts))
		lacksWitness := func(a attempt) bool { return a.witness >= 0 && s.findWitness(failure, &a, unfounded) < 0 }
		if unfounded[failure] && slices.ContainsFunc(failure.attempts, lacksWitness) {
			delete(unfounded, failure)
			for _, entry := range s.waiters[failure.search.index] {
				queue = append(queue, entry.outcome)
			}
		}
	}
	failures = slices.DeleteFunc(failures, func(o *outcome) bool { return !unfounded[o] })
	for _, failure := range failures {
		s.chooseWitnesses(failure, unfounded)
	}
	// All are marked before any is accepted, so that accepting one does not make another a candidate.
	for _, failure := range failures {
		failure.search.justified = true
	}
	for _, failure := range failures {
		s.accept(failure, float64(2*len(failures)))
	}
	return len(failures) > 0
}

// candidate is a justification that the solver may accept.
type candidate struct {
	cost    float64
	outcome *outcome
	// attempt is the index of the derivation, or 0 for a failure.
	attempt int
}

// candidateHeap implements heap.Interface with the cheapest candidate on top.
// Ties go to the outcome that was explored first, and then to its first attempt.
type candidateHeap []candidate

func (h candidateHeap) Len() int       { return len(h) }
func (h candidateHeap) Swap(i, j int)  { h[i], h[j] = h[j], h[i] }
func (h *candidateHeap) Push(item any) { *h = append(*h, item.(candidate)) }

func (h candidateHeap) Less(i, j int) bool {
	return cmp.Or(
		cmp.Compare(h[i].cost, h[j].cost),
		cmp.Compare(h[i].outcome.search.index, h[j].outcome.search.index),
		cmp.Compare(h[i].attempt, h[j].attempt),
	) < 0
}

func (h *candidateHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
