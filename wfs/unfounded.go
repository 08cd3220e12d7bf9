package wfs

import (
	"iter"
	"slices"
)

// suspect is the value of atomState.source for an atom that may be unfounded. An atom's
// source is a rule that supports it without going round a positive loop, and a suspect has
// none yet. A rule is live if none of its literals is false.
const suspect = -1

// buildGraph adds an edge from each undecided atom to the undecided atoms in its live
// rules. It reports whether any edge is positive; without one, no set of atoms can be
// unfounded.
func (r *Residual) buildGraph() (positive bool) {
	if !slices.Contains(r.truth, Undefined) {
		return false
	}
	r.graph.Reset(len(r.atoms))
	for a, truth := range r.truth {
		if truth != Undefined {
			continue
		}
		work := 1
		for i := r.atoms[a].firstUse; i != 0; i = r.uses[i].next {
			work++
			u := r.uses[i]
			if user := &r.rules[u.rule()]; user.unsatisfied != dead && r.truth[user.head] == Undefined {
				r.graph.AddEdge(int32(user.head), int32(a))
				positive = positive || !u.negated()
			}
		}
		r.spend(work)
	}
	return positive
}

// falsifyUnfounded makes the unfounded sets in a strongly connected component false,
// until none is left. A set of atoms is unfounded if every live rule for one of them
// has a positive literal in the set, as in "p :- q. q :- p." The components that this
// one depends on must already be solved.
//
// Each atom remembers the rule that supports it, like the source pointers of Simons,
// Niemelä and Soininen, "Extending and implementing the stable model semantics" (2002).
// After the first round only the atoms that lost their source are examined again, so a
// long chain of unfounded sets takes linear time even within one component.
func (r *Residual) falsifyUnfounded(component []int32) {
	for _, a := range component {
		r.markSuspect(Atom(a))
	}
	for len(r.suspects) > 0 {
		r.propagateSuspects()
		r.findSupport()
		for _, a := range r.suspects {
			if r.atoms[a].source == suspect {
				r.assign(a, False)
			}
		}
		r.suspects = r.suspects[:0]
		r.simplify()
	}
}

// markSuspect records that an atom needs a new source, unless it is already true or
// false.
func (r *Residual) markSuspect(a Atom) {
	if r.truth[a] == Undefined {
		r.atoms[a].source = suspect
		r.suspects = append(r.suspects, a)
	}
}

// propagateSuspects marks as a suspect every atom whose source depends positively on a
// suspect.
func (r *Residual) propagateSuspects() {
	// Simplification may have decided an atom after it lost its source.
	r.suspects = slices.DeleteFunc(r.suspects, func(a Atom) bool { return r.truth[a] != Undefined })
	for i := 0; i < len(r.suspects); i++ {
		for index, user := range r.positiveUsers(r.suspects[i]) {
			user.suspectLiterals++
			if r.atoms[user.head].source == index {
				r.markSuspect(user.head)
			}
		}
	}
}

// findSupport gives a source to every suspect that can have one. The remaining suspects
// form an unfounded set.
func (r *Residual) findSupport() {
	for _, a := range r.suspects {
		if index := r.supportingRule(a); index != 0 {
			r.support(a, index)
		}
	}
	for len(r.supported) > 0 {
		for index, user := range r.positiveUsers(pop(&r.supported)) {
			user.suspectLiterals--
			if user.suspectLiterals == 0 && r.atoms[user.head].source == suspect && r.truth[user.head] == Undefined {
				r.support(user.head, index)
			}
		}
	}
}

func (r *Residual) support(a Atom, source int32) {
	r.atoms[a].source = source
	r.supported = append(r.supported, a)
}

// supportingRule returns the index of a live rule for a that has no suspect among its
// positive literals, or 0. It unlinks the dead rules that it passes, so that none is
// visited twice.
func (r *Residual) supportingRule(a Atom) int32 {
	link := &r.atoms[a].firstRule
	for *link != 0 {
		r.spend(1)
		switch candidate := &r.rules[*link]; {
		case candidate.unsatisfied == dead:
			*link = candidate.next
		case candidate.suspectLiterals == 0:
			return *link
		default:
			link = &candidate.next
		}
	}
	return 0
}

// positiveUsers yields a live rule for each positive occurrence of a.
func (r *Residual) positiveUsers(a Atom) iter.Seq2[int32, *rule] {
	return func(yield func(int32, *rule) bool) {
		work := 1
		for i := r.atoms[a].firstUse; i != 0; i = r.uses[i].next {
			work++
			u := r.uses[i]
			if user := &r.rules[u.rule()]; !u.negated() && user.unsatisfied != dead && !yield(u.rule(), user) {
				break
			}
		}
		r.spend(work)
	}
}
