// Package analysis works out properties of compiled rules without running them. Its
// groundness analysis finds the arguments that are sure to be ground after a call. It is
// an abstract interpretation that tracks a set of ground variables through each clause.
package analysis

import (
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
)

// groundnessKey is the rule.Memo key under which a predicate caches a result of
// GroundAfter.
type groundnessKey struct {
	given           rows.Columns // the arguments that are ground at the call
	solvesEquations bool
}

const allColumns = ^rows.Columns(0)

// maxPatterns bounds the call patterns of one predicate that an analysis treats separately.
// A wide predicate can reach exponentially many that no query would call.
const maxPatterns = 64

// GroundAfter returns the arguments that are ground in every answer of a predicate, when
// the given arguments are ground at the call. It may leave out an argument that is always
// ground, but never includes one that is not.
func GroundAfter(predicate *rule.Predicate, given rows.Columns) rows.Columns {
	return groundAfter(predicate, groundnessKey{given: given})
}

func groundAfter(predicate *rule.Predicate, key groundnessKey) rows.Columns {
	if predicate.Datalog {
		return ^rows.Columns(0)
	}
	if ground, ok := rule.LookupMemo[groundnessKey, rows.Columns](predicate, key); ok {
		return ground
	}
	solver := groundness{solvesEquations: key.solvesEquations, calls: map[call]*estimate{}, patterns: map[*rule.Predicate]int{}}
	root := solver.estimate(call{predicate, key.given})
	for len(solver.todo) > 0 {
		last := len(solver.todo) - 1
		solver.current = solver.todo[last]
		solver.todo = solver.todo[:last]
		solver.refine()
	}
	for analysed, result := range solver.calls {
		rule.Memo(analysed.predicate, groundnessKey{analysed.given, key.solvesEquations}, func() rows.Columns { return result.ground })
	}
	// Return the cached result, which a concurrent analysis may have stored first, so that
	// all callers agree.
	return rule.Memo(predicate, key, func() rows.Columns { return root.ground })
}

// call is a predicate together with the arguments that are ground when it is called.
type call struct {
	predicate *rule.Predicate
	given     rows.Columns
}

// estimate is the current result for one call. It starts as "every argument is ground" and
// only shrinks, which finds the greatest fixpoint. That is sound by induction on the length
// of a derivation.
type estimate struct {
	call
	ground  rows.Columns
	callers map[*estimate]bool // must be refined again when ground shrinks
	queued  bool               // it is in groundness.todo
}

// groundness is one run of the analysis, which refines estimates until none changes.
type groundness struct {
	// solvesEquations counts on #= to give a variable its value, as in N #= M + 1. That is wrong
	// if the variable stands for an expression, so GroundAfter does not.
	solvesEquations bool

	calls    map[call]*estimate
	patterns map[*rule.Predicate]int // counts each predicate's entries in calls
	todo     []*estimate             // the work list
	current  *estimate               // is being refined; if nil, calls get their final results
}

// estimate returns the estimate of a call, and creates and queues it on first use.
func (a *groundness) estimate(key call) *estimate {
	result := a.calls[key]
	if result == nil {
		result = &estimate{call: key, ground: allColumns, callers: map[*estimate]bool{}}
		a.calls[key] = result
		a.patterns[key.predicate]++
		a.enqueue(result)
	}
	return result
}

func (a *groundness) enqueue(stale *estimate) {
	if !stale.queued {
		stale.queued = true
		a.todo = append(a.todo, stale)
	}
}

// refine recomputes the current estimate from its predicate's clauses, and queues its
// callers if it has shrunk.
func (a *groundness) refine() {
	current := a.current
	current.queued = false
	ground := current.ground
	for _, clause := range current.predicate.Clauses {
		var state clauseState
		state.markGround(clause.Head, current.given)
		state = a.after(clause.Body, state)
		if !state.unreachable {
			ground &= state.groundColumns(clause.Head)
		}
	}
	// A lattice argument is ground only if join(Old, New, Joined) grounds Joined.
	const oldAndNew, joined = rows.Columns(1<<0 | 1<<1), 2
	for i, mode := range current.predicate.Modes {
		if mode.Join != nil && !a.groundAfterCall(mode.Join, oldAndNew).Has(joined) {
			ground &^= rows.Columns(0).With(i)
		}
	}
	if ground != current.ground {
		current.ground = ground
		for caller := range current.callers {
			a.enqueue(caller)
		}
	}
}

// groundAfterCall returns what is known so far of the ground arguments after a call, and
// records that the current estimate depends on it. Beyond maxPatterns it falls back on the
// result for a call with no ground arguments, which holds for every call.
func (a *groundness) groundAfterCall(predicate *rule.Predicate, given rows.Columns) rows.Columns {
	key := groundnessKey{given, a.solvesEquations}
	if predicate.Datalog || a.current == nil {
		return groundAfter(predicate, key)
	}
	if ground, ok := rule.LookupMemo[groundnessKey, rows.Columns](predicate, key); ok {
		return ground
	}
	if given != 0 && a.patterns[predicate] >= maxPatterns && a.calls[call{predicate, given}] == nil {
		return given | a.groundAfterCall(predicate, 0)
	}
	callee := a.estimate(call{predicate, given})
	callee.callers[a.current] = true
	return callee.ground
}
