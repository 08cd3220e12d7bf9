package explain

import (
	"slices"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// solutionNodes explains the first solutions of the goal that an aggregate ranges over, or why there is none.
func (t *tree) solutionNodes(n *node, s *step) (nodes []*node) {
	none := s.claim
	name, _ := t.callable(s.shown)
	var found []*claim
	allowance, all := t.allowance(false), true
	t.thawed(none.call, func(call value.Word) {
		_, parts := t.Parts(call)
		// An aggregate has met all its solutions, but limit/2 and its kin may have stopped short of the end.
		ends := !t.mayNotEnd(parts[1], t.mayNotReturn, 0) || slices.Contains(aggregates, name.Name)
		_ = t.ask(parts[1], func(truth wfs.Truth, _ value.Word) bool { // the step has said what an error led to
			found = append(found, &claim{claimKey: claimKey{none.callKey, t.freeze(parts[0]), truth}})
			all = len(found) < allowance && ends
			return all
		})
	})
	if t.work -= len(found); len(found) == 0 {
		return []*node{t.claimNode(n, none, value.None, nil)}
	}
	slices.SortStableFunc(found, func(a, b *claim) int { return t.compare(a.answer.term, b.answer.term) })
	shown := found[:min(len(found), t.shownAttempts())]
	for i, c := range shown {
		shown[i] = t.claim(c.claimKey, none.owner)
	}
	for _, c := range shown {
		nodes = append(nodes, t.claimNode(n, c, value.None, nil))
	}
	if goal := t.goalText(t.goalOf(none), none.source); !all {
		nodes = append(nodes, n.more(goal, found[len(found)-1].truth, 0, "solution"))
	} else if len(found) > len(shown) {
		nodes = append(nodes, n.more(goal, found[len(shown)].truth, len(found)-len(shown), "solution"))
	}
	return nodes
}
