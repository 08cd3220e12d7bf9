package wfs

import (
	"iter"
	"slices"
)

// suspect is the source of an atom that is in Residual.suspects and has no support yet.
const suspect = -1

// buildGraph links each unsettled atom to the unsettled atoms in its live rules.
// It reports whether any link is positive; if none is, no set is unfounded.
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
			if user := &r.rules[u.rule()]; user.waiting != dead && r.truth[user.head] == Undefined {
				r.graph.AddEdge(int32(user.head), int32(a))
				positive = positive || !u.negated()
			}
		}
		r.spend(work)
	}
	return positive
}

// settleComponent falsifies unfounded sets in a component until none is left.
// The components it depends on are final.
//
// Each atom remembers the rule that supports it. After the first round only the
// atoms that lost that rule are looked at again, so a long chain of unfounded
// sets stays linear even when it lies within one component.
func (r *Residual) settleComponent(component []int32) {
	for _, a := range component {
		r.accuse(Atom(a))
	}
	for len(r.suspects) > 0 {
		r.spreadDoubt()
		r.findSupport()
		for _, a := range r.suspects {
			if r.atoms[a].source == suspect {
				r.settle(a, False)
			}
		}
		r.suspects = r.suspects[:0]
		r.simplify()
	}
}

func (r *Residual) accuse(a Atom) {
	if r.truth[a] == Undefined {
		r.atoms[a].source = suspect
		r.suspects = append(r.suspects, a)
	}
}

// spreadDoubt accuses every atom whose support rests on a suspect.
func (r *Residual) spreadDoubt() {
	// Simplification may have settled an atom after it lost its source.
	r.suspects = slices.DeleteFunc(r.suspects, func(a Atom) bool { return r.truth[a] != Undefined })
	for i := 0; i < len(r.suspects); i++ {
		for index, user := range r.positiveUsers(r.suspects[i]) {
			user.doubts++
			if r.atoms[user.head].source == index {
				r.accuse(user.head)
			}
		}
	}
}

// findSupport gives a source to every suspect that can have one. The rest are
// the unfounded set.
func (r *Residual) findSupport() {
	for _, a := range r.suspects {
		if index := r.undoubtedRule(a); index != 0 {
			r.support(a, index)
		}
	}
	for len(r.supported) > 0 {
		for index, user := range r.positiveUsers(pop(&r.supported)) {
			user.doubts--
			if user.doubts == 0 && r.atoms[user.head].source == suspect && r.truth[user.head] == Undefined {
				r.support(user.head, index)
			}
		}
	}
}

func (r *Residual) support(a Atom, source int32) {
	r.atoms[a].source = source
	r.supported = append(r.supported, a)
}

// undoubtedRule returns a live rule of a that rests on no suspect, or 0. It
// unlinks the dead rules that it passes, so that none is passed twice.
func (r *Residual) undoubtedRule(a Atom) int32 {
	link := &r.atoms[a].firstRule
	for *link != 0 {
		r.spend(1)
		switch candidate := &r.rules[*link]; {
		case candidate.waiting == dead:
			*link = candidate.next
		case candidate.doubts == 0:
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
			if user := &r.rules[u.rule()]; !u.negated() && user.waiting != dead && !yield(u.rule(), user) {
				break
			}
		}
		r.spend(work)
	}
}
