package explain

import (
	"cmp"
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// A near miss is a derivation of a false goal in which a few lookups, tests or negations are false:
// its obstacles. To find them, a walker goes past such goals as if they held, and takes the near
// misses of a call as further answers. This is abduction, with a bound on the number of assumptions.

const (
	// maxMissesPerCall bounds the near misses that are kept of one call, and maxMissDepth the nesting of calls.
	maxMissesPerCall = 64
	maxMissDepth     = 48
)

// nearMiss is a near miss of one call.
type nearMiss struct {
	// frozen is the list [Head, Missing, Held]: the instance of the call, the goals of the
	// obstacles, and the goals that held.
	frozen    value.Word
	obstacles []obstacle
	// heldSources has the source of each goal that held.
	heldSources []term.Term
	// relevant counts the obstacles that have a constant of the query. That the user is not in a
	// group is a better reason than that some other group is not.
	relevant int
	// progress counts the goals that held, apart from those inside recursions, where more
	// steps mean a longer way round and not a closer miss.
	progress int
}

// obstacle is a false goal of a near miss.
type obstacle struct {
	kind stepKind
	// clause and owner are nil for a goal of the query.
	clause *clause
	owner  *rule.Predicate
	source term.Term
	// blocks says that the goal is a negation or a comparison: a rule said no, and no fact is absent.
	blocks bool
	// negated is the outcome that makes a negation false.
	negated outcomeKey
}

// usedMiss is a near miss that a step takes as an answer, with its lists of goals on the heap.
type usedMiss struct {
	*nearMiss
	missing, held value.Word
}

// missSearch finds near misses that have at most some number of obstacles.
type missSearch struct {
	calls map[missKey][]*nearMiss
	depth int
	// constants has the atoms and numbers in the query.
	constants map[value.Word]bool
}

type missKey struct {
	call         callKey
	maxObstacles int
}

// missWalk is the state of a walker that looks for near misses.
type missWalk struct {
	*missSearch
	// room is how many more obstacles the current path may have.
	room int
}

// nearMissesOf returns the best near misses of a call, at the expense of w's allowance. A call
// has none while it is being walked, so no near miss rests on itself.
func (w *walker) nearMissesOf(call callKey, maxObstacles int) []*nearMiss {
	search, key := w.misses.missSearch, missKey{call, maxObstacles}
	found, known := search.calls[key]
	if known || search.depth == maxMissDepth || w.tooCostlyToWalk(call.predicate) {
		return found
	}
	search.calls[key] = nil
	search.depth++
	// A call gets part of the allowance, so that one large search leaves some for its alternatives.
	share := w.allowance - w.allowance/4
	inner := &walker{
		Explainer: w.Explainer, owner: cmp.Or(call.predicate, w.owner), onFailure: func(error) {},
		allowance: share, misses: &missWalk{search, maxObstacles},
	}
	seen := map[value.Word]bool{}
	inner.run(call, func(head value.Word) {
		miss := inner.currentMiss(head)
		if miss == nil || seen[miss.frozen] {
			return
		}
		seen[miss.frozen] = true
		found = append(found, miss)
		if len(found) > 2*maxMissesPerCall {
			found = w.bestMisses(found)
		}
	})
	w.allowance -= share - inner.allowance
	search.depth--
	search.calls[key] = w.bestMisses(found)
	return search.calls[key]
}

// currentMiss returns the near miss of a path that has reached the end of its clause. It returns
// nil if the path has no obstacle, or has an undefined step.
func (w *walker) currentMiss(head value.Word) *nearMiss {
	miss := &nearMiss{}
	var missing, held []value.Word
	for _, s := range w.path {
		switch {
		case s.displayOnly || s.kind == groupStep || s.source == term.Atom("!"):
		case s.truth == wfs.Undefined:
			return nil
		case s.truth == wfs.True:
			held = append(held, s.heapGoal)
			miss.heldSources = append(miss.heldSources, s.source)
			miss.progress++
		case s.miss != nil:
			missing, _ = w.heap.Items(missing, s.miss.missing)
			held, _ = w.heap.Items(held, s.miss.held)
			miss.obstacles = append(miss.obstacles, s.miss.obstacles...)
			miss.heldSources = append(miss.heldSources, s.miss.heldSources...)
			miss.progress += s.miss.progress
		default:
			missing = append(missing, s.heapGoal)
			miss.obstacles = append(miss.obstacles, w.obstacleAt(s))
		}
	}
	if len(missing) == 0 {
		return nil
	}
	for i, goal := range missing {
		if miss.obstacles[i].kind == factStep && w.isFinal(goal, head) && w.countAnswers(goal, 1) > 0 {
			return nil // The further fact that the path asked for is there after all.
		}
		if w.isRelevant(goal) {
			miss.relevant++
		}
	}
	if w.clause != nil && w.owner.Members != nil {
		miss.progress = 0
	}
	miss.frozen = w.freeze(w.heap.List([]value.Word{head, w.heap.List(missing, value.Nil), w.heap.List(held, value.Nil)}, value.Nil))
	const bytesPerGoal = 64
	w.heldBytes += int64(bytesPerGoal * (1 + len(missing) + len(held)))
	return miss
}

// isFinal reports whether no caller can bind a goal further, through the head of the current call.
func (w *walker) isFinal(goal, head value.Word) bool {
	outer := w.heap.Vars(nil, head)
	isOuter := func(variable value.Word) bool { return slices.Contains(outer, variable) }
	return w.misses.depth == 1 || !slices.ContainsFunc(w.heap.Vars(nil, goal), isOuter)
}

func (w *walker) obstacleAt(failed pendingStep) obstacle {
	found := obstacle{kind: failed.kind, clause: w.clause, owner: w.owner, source: failed.source}
	if failed.kind == negationStep {
		found.negated = failed.key
	}
	// A failed = mostly selects among clauses, as a head does, and so is no sign of being close.
	name, _ := w.splitGoal(failed.heapGoal)
	found.blocks = failed.kind != factStep && name.Name != "=" && name.Name != "=="
	return found
}

// bestMisses sorts near misses, the closest first, and keeps maxMissesPerCall of them.
func (e *Explainer) bestMisses(misses []*nearMiss) []*nearMiss {
	slices.SortFunc(misses, func(a, b *nearMiss) int {
		return cmp.Or(
			cmp.Compare(len(a.obstacles), len(b.obstacles)),
			cmp.Compare(b.blockers(), a.blockers()),
			cmp.Compare(b.relevant, a.relevant),
			cmp.Compare(b.progress, a.progress),
			cmp.Compare(len(a.heldSources), len(b.heldSources)),
			e.compareFrozen(a.frozen, b.frozen))
	})
	return misses[:min(len(misses), maxMissesPerCall)]
}

func (m *nearMiss) blockers() (count int) {
	for _, o := range m.obstacles {
		if o.blocks {
			count++
		}
	}
	return count
}
