package explain

import (
	"cmp"
	"unsafe"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// frozen is a term and the list of the constraints on it, as words of the Pool.
type frozen struct{ term, constraints value.Word }

// callKey is a goal as it was called. What it does may depend on what was unbound then.
type callKey struct {
	// predicate is nil for a compound goal, which is anything but one call of a
	// program's predicate. Its call is [Template|Goal], and an answer is an instance of Template.
	predicate *rule.Predicate
	call      frozen
	// source is a compound goal as written, or nil if it was made at run time.
	source term.Term
}

type claimKey struct {
	callKey
	answer frozen // zero if it is false
	truth  wfs.Truth
}

// claim says that a call has a true or an undefined answer, or that it has none.
type claim struct {
	claimKey
	// owner is the predicate or, for a compound goal, that of the clause which has it. It is nil for the query.
	owner *rule.Predicate

	// general, if set, is a frozen call with variables whose derivations of the answer are the claim's too.
	general value.Word

	expanded bool
	// attempts are the derivations of the answer, of which one justifies it; or the
	// ways in which the call fails, which all need a false step.
	attempts []attempt
	// omitted counts the failed attempts that were not kept.
	omitted int
	// partial says that there may be further attempts, and effort how often they were looked for.
	partial bool
	effort  uint8
	bold    bool

	verdict
}

// attempt is one way through the body of a clause.
type attempt struct {
	clause *clause // nil for a compound goal
	// instance is the frozen list of the clause's variables, or the frozen compound goal.
	instance value.Word
	steps    []step
	truth    wfs.Truth
	// witness is the step that makes a failed attempt fail.
	witness int32
	note    string
}

type stepKind uint8

const (
	factStep stepKind = iota
	callStep          // of a predicate with rules, or of a compound goal
	builtinStep
	negationStep
	groupStep     // a construct around the deeper steps that follow it
	aggregateStep // a built-in that rests on all solutions of its call
)

// step is a goal that an attempt has met.
type step struct {
	kind  stepKind
	truth wfs.Truth
	// aside says that its truth is not the attempt's, as under call_tv/2.
	aside bool
	// implied says that it is the condition of a branch that was not taken.
	implied bool
	// A false call with variables that the walk went beyond is there twice: as it was made,
	// which is narrowed, and then as one of its near answers.
	narrowed, near bool
	// passed says that it is false, but that a later step is the witness.
	passed bool
	branch branch
	depth  int32
	// shown is the goal, frozen when it had run, and source the same as written, if it was.
	shown  value.Word
	source term.Term
	// instance is that of the attempt when it met this step, if it is false and the walk went on.
	instance value.Word
	// claim is the goal's own or, for a negation, that of what it negates. For an
	// aggregate, it is that its inner goal is false, which need not hold.
	claim *claim
}

type branch uint8

const (
	noBranch branch = iota
	thenBranch
	elseBranch
)

// refutes reports whether a step can be the reason why its attempt fails.
func (s *step) refutes() bool { return s.truth == wfs.False && !s.aside }

// pendingStep is a step of a walk. It gets its claim only if the attempt is kept.
type pendingStep struct {
	step
	key   claimKey
	goal  value.Word // on the heap
	place int        // in a join
	// general is the call as it was made, if that of key is its answer.
	general value.Word
}

func (e *Explainer) claim(key claimKey, owner *rule.Predicate) *claim {
	c := e.claims[key]
	if c != nil {
		return c
	}
	c = &claim{claimKey: key, owner: owner}
	if key.predicate != nil {
		c.owner = key.predicate
	}
	e.claims[key] = c
	e.heldBytes += int64(unsafe.Sizeof(*c) + 2*unsafe.Sizeof(key))
	if key.truth != wfs.False && key.call.term.Open() {
		q := e.inquiry(key.callKey)
		q.wanted = append(q.wanted, c)
	}
	return c
}

// keep copies the steps of a walk for an attempt.
func (e *Explainer) keep(pending []pendingStep, owner *rule.Predicate) []step {
	steps := make([]step, len(pending))
	for i, p := range pending {
		if steps[i] = p.step; p.key.call.term != value.None {
			steps[i].claim = e.claim(p.key, owner)
			steps[i].claim.general = cmp.Or(steps[i].claim.general, p.general)
		}
	}
	e.heldBytes += int64(2*unsafe.Sizeof(attempt{}) + uintptr(len(steps))*unsafe.Sizeof(step{}))
	return steps
}
