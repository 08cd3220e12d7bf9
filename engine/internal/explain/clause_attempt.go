package explain

import (
	"cmp"
	"unsafe"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// attempt is one path through the body of a clause, or through a compound goal such as the query or
// a negated conjunction. An attempt either fails, or reaches the end and derives an answer.
type attempt struct {
	// clause is nil for a compound goal, a ground fact, or the combined answer of a moded table.
	clause *clause
	// instance has the bindings at the end of the path: the frozen list of the values
	// of the clause's variables, or the frozen compound goal.
	instance value.Word
	steps    []step
	truth    wfs.Truth
	// witness is set for a failed attempt. It is the index of the step that is shown
	// as the reason, or -1 if no step can be.
	witness int32
	// note is shown to the user on the attempt's node.
	note string
}

// compareAttempts orders attempts by clause and then by instance, and so independently
// of the order in which the engine gave its answers.
func (e *Explainer) compareAttempts(a, b attempt) int {
	if a.clause != b.clause {
		return cmp.Compare(a.clause.index, b.clause.index)
	}
	return e.compareFrozen(a.instance, b.instance)
}

type stepKind uint8

const (
	factStep      stepKind = iota // a lookup in a predicate that has only ground facts
	callStep                      // a call of a predicate with rules, or a compound goal
	builtinStep                   // a goal that the explainer does not look into
	negationStep                  // \+, tnot, forall and the like
	groupStep                     // a construct, such as an if-then-else, around the deeper steps that follow
	aggregateStep                 // a goal, such as findall/3, that depends on all solutions of an inner goal
)

// step is one goal on the path of an attempt.
type step struct {
	kind  stepKind
	truth wfs.Truth
	// displayOnly marks a step whose truth does not affect the attempt's, such as the goal of call_tv/2.
	displayOnly bool
	// untakenBranch marks the false condition of a branch that an if-then-else did not take.
	untakenBranch bool
	// When a walker goes past a false call with variables, it records two steps: the call as it
	// was made, marked nearCall, and an instance that the call would have if the false steps of its
	// clauses held, marked nearAnswer.
	nearCall, nearAnswer bool
	// passedOver marks a false step that comes before the witness of its attempt.
	passedOver bool
	// branch is set on the groupStep of an if-then-else.
	branch branch
	// depth is the number of constructs around the goal. The steps of an attempt are a tree in preorder.
	depth int32
	// number is the goal's place in the written order of a Datalog clause, and 0 in a Prolog clause.
	number int32
	// shown is the goal, frozen just after it ran.
	shown value.Word
	// source is the goal as it was written, or nil if it was built at run time.
	source term.Term
	// instance is set on a false step that the walker went past. It is the attempt's instance at that step.
	instance value.Word
	// outcome explains the step, and is nil for a fact, a built-in or a group. For a negation it is
	// the outcome of the negated goal. For an aggregate it is the failure of the inner goal, which
	// serves to identify that goal even if the goal has solutions.
	outcome *outcome
}

// branch says which side of an if-then-else a path takes.
type branch uint8

const (
	noBranch branch = iota
	thenBranch
	elseBranch
)

// canBeWitness reports whether the step makes its attempt fail.
func (s *step) canBeWitness() bool { return s.truth == wfs.False && !s.displayOnly }

// pendingStep is a step on a walker's current path. It has the key of its outcome and not
// the outcome itself, so that paths which are discarded add nothing to the graph.
type pendingStep struct {
	step
	// key is the zero value if the step has no outcome.
	key outcomeKey
	// heapGoal is the goal on the heap, where later goals may bind it further.
	heapGoal value.Word
	// joinIndex is the goal's position, as written, in a join that the walker has reordered.
	joinIndex int
	// subsumingCall is the original call with variables, if key treats its answer as a ground call.
	subsumingCall value.Word
	// miss is set on a false call that the path goes past with one of its near misses.
	miss *usedMiss
}

func (s *pendingStep) hasOutcome() bool { return !s.key.call.isZero() }

// keepSteps copies a walker's path for an attempt, and adds the outcomes of the steps to the graph.
func (e *Explainer) keepSteps(path []pendingStep, owner *rule.Predicate) []step {
	steps := make([]step, len(path))
	for i, pending := range path {
		steps[i] = pending.step
		if pending.hasOutcome() {
			interned := e.internOutcome(pending.key, owner)
			interned.subsumingCall = cmp.Or(interned.subsumingCall, pending.subsumingCall)
			steps[i].outcome = interned
		}
	}
	e.heldBytes += int64(2*unsafe.Sizeof(attempt{}) + uintptr(len(steps))*unsafe.Sizeof(step{}))
	return steps
}
