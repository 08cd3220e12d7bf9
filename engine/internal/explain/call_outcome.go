package explain

import (
	"unsafe"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// callKey identifies a goal with the bindings that it had when it was called. Those bindings
// matter, because a goal may behave differently when fewer of its arguments are bound.
type callKey struct {
	// predicate is the predicate that is called, or nil for a compound goal.
	predicate *rule.Predicate
	// goal is the call. For a compound goal it is the pair [Template|Goal], and the answers
	// are instances of Template, as in findall/3.
	goal constrainedTerm
	// source is a compound goal as it was written, or nil if it was built at run time.
	source term.Term
}

// isCompound reports whether the goal is anything but a single call of a predicate with rules.
func (k *callKey) isCompound() bool { return k.predicate == nil }

// isGround reports whether the goal had no variables when it was called.
func (k *callKey) isGround() bool { return !k.goal.term.Open() }

func (k *callKey) isTabled() bool { return k.predicate != nil && k.predicate.Tabled }

// isZero reports whether the key names no call.
func (k *callKey) isZero() bool { return k.goal.term == value.None }

// outcomeKey identifies an outcome.
type outcomeKey struct {
	call callKey
	// answer is the zero value if truth is wfs.False.
	answer constrainedTerm
	truth  wfs.Truth
}

// outcome is a result of a call: one true or undefined answer, or failure.
// Outcomes are the vertices of the graph in which the search looks for a justification.
type outcome struct {
	outcomeKey
	// owner is the predicate that is called or, for a compound goal, the predicate whose
	// clause contains the goal. It is nil for the query.
	owner *rule.Predicate

	// subsumingCall is set if the program made a call with variables, and the outcome treats one of
	// its answers as a ground call. It is the original call, frozen. Walking either call gives the
	// same derivations of the answer.
	subsumingCall value.Word

	// expanded records that attempts has been filled in.
	expanded bool
	// attempts are paths through the clauses of the call: those that derive the answer or, for a
	// failure, those that fail.
	attempts []attempt
	// omitted counts the failed attempts that were found but not kept.
	omitted int
	// partial records that the walker stopped early, so more attempts may exist.
	partial bool
	// effort and lastResort make a repeated expansion look harder; see retryUnjustified.
	effort     uint8
	lastResort bool

	search searchState
}

// internOutcome returns the outcome with a key, and creates it unexpanded if it is new.
// caller is the predicate whose clause made the call, or nil for the query.
func (e *Explainer) internOutcome(key outcomeKey, caller *rule.Predicate) *outcome {
	if existing := e.outcomes[key]; existing != nil {
		return existing
	}
	created := &outcome{outcomeKey: key, owner: caller}
	if !key.call.isCompound() {
		created.owner = key.call.predicate
	}
	e.outcomes[key] = created
	e.heldBytes += int64(unsafe.Sizeof(*created) + 2*unsafe.Sizeof(key))
	if key.truth != wfs.False && !key.call.isGround() {
		set := e.derivationSetOf(key.call)
		set.waiting = append(set.waiting, created)
	}
	return created
}

// expand fills in the attempts of an outcome, unless that has been done.
func (e *Explainer) expand(target *outcome) {
	switch {
	case target.expanded:
	case target.truth == wfs.False:
		e.expandFailure(target)
	default:
		e.expandAnswer(target)
	}
}
