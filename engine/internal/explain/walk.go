package explain

import (
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// walker interprets the clauses of one call, to find its attempts: the paths through the clause
// bodies, whether they succeed or fail. Each goal on a path is a step. It follows the control
// constructs itself, and asks the engine for the solutions of every other goal.
//
// It is written in continuation-passing style. A method that walks a goal takes a function next, which
// stands for the rest of the clause. The method calls next once for each solution of the goal, with the
// solution's bindings on the heap and its steps on the path. The Go stack therefore grows with the
// size of one clause body, and not with the depth of a proof.
type walker struct {
	*Explainer
	// owner is the predicate whose clauses, or whose compound goal, the walker runs. It is nil for the query.
	owner *rule.Predicate

	// onFailure, if set, is called at the end of each failed attempt, with the error that ended it, if any.
	onFailure func(err error)
	// renewAllowance, if set, is called before a clause if the previous clause used up the allowance.
	renewAllowance func()
	// passFalseSteps makes the walker go on after a false step, to find every false step of an attempt.
	passFalseSteps bool
	// isJustified, if set, ends an attempt at the first false step for which it returns true.
	// It also allows goals that may not terminate after a false step.
	isJustified func(pendingStep) bool
	// misses is set in a walker that looks for near misses.
	misses *missWalk
	// ignoreCommits makes cuts and -> keep their alternatives. The rows of a table
	// have no fixed order, so the engine may have committed to a different first row.
	ignoreCommits bool
	// knownFinite records that the engine has run the call to its end, so all its goals terminate.
	knownFinite bool

	// optional records that the caller has the derivations that it needs, and only looks for better ones.
	optional bool
	// allowance is the work that the walker may still do, if that work is optional or is for failed attempts.
	allowance int
	// skipLaterClauses makes the current clause the last one that is tried.
	skipLaterClauses bool
	// partial records that the walker has left out some goals or solutions.
	partial bool

	// clause is the clause that is being walked, or nil for a compound goal.
	clause *clause
	// speculativeClause records that the engine may never have run this clause, because an earlier one gave the answer.
	speculativeClause bool
	// instance is the list of the clause's variables, or the compound goal, on the heap.
	instance value.Word
	// path has the steps from the start of the clause to the current goal.
	path []pendingStep
	// callScope is the scope of a cut in the body of the clause, and committed records that the path has such a cut.
	callScope *cutScope
	committed bool
	// unwinding, if set, is the scope whose remaining alternatives are being skipped after a cut.
	unwinding *cutScope
}

// cutScope identifies the alternatives that a cut removes. Only its address
// matters, and the field keeps the addresses of different scopes distinct.
type cutScope struct{ _ byte }

// wholeWalk is a scope that encloses all others, so unwinding to it ends the walk.
var wholeWalk = new(cutScope)

// position is the place of a goal in its clause.
type position struct {
	// source is the goal as it was written, or nil if it was built at run time.
	source term.Term
	// depth is the depth that the goal's step gets.
	depth int32
	// scope is the scope of a cut at this place.
	scope *cutScope
	// number is the number that the goal's step gets.
	number int32
}

// arg returns the position of an argument of the goal.
func (p position) arg(index int) position {
	return position{source: sourceArg(p.source, index), depth: p.depth, scope: p.scope}
}

// nested returns the position for steps that are shown as children of the goal's own step.
func (p position) nested() position {
	p.depth++
	return p
}

// run walks a call. At the end of each path that gets through a clause, it calls onSolution with
// the call, or the template of a compound goal, as that path has bound it.
func (w *walker) run(key callKey, onSolution func(head value.Word)) {
	w.withThawed(key.goal, func(call value.Word) {
		w.withCutScope(position{source: key.source}, func(at position) {
			w.callScope = at.scope
			if key.isCompound() {
				template, goal := w.splitPair(call)
				w.instance = goal
				w.walkBody(goal, at, func() { onSolution(template) })
				return
			}
			defined := w.definition(key.predicate)
			for _, candidate := range defined.clauses {
				// The abandoned part of a clause might have reached a cut, so only a predicate without cuts can go on.
				if w.renewAllowance != nil && w.abandoned() && !defined.source.hasCut {
					w.renewAllowance()
				}
				w.speculativeClause = w.optional && !w.knownFinite
				if w.unwinding == nil && !w.skipLaterClauses {
					w.withUndo(func() { w.walkClause(candidate, call, at.scope, func() { onSolution(call) }) })
				}
			}
		})
	})
}

// walkClause walks the body of a clause, if its head unifies with the call.
func (w *walker) walkClause(candidate *clause, call value.Word, scope *cutScope, next func()) {
	w.meter.Tick()
	vars := make([]value.Word, len(candidate.vars))
	for i := range vars {
		vars[i] = w.heap.NewVar()
	}
	head := w.heap.Thaw(candidate.head, &vars)
	if unified, _ := w.context.UnifyConstrained(call, head, value.Nil); !unified {
		return
	}
	w.clause = candidate
	w.instance = w.heap.List(vars, value.Nil)
	body := w.heap.Thaw(candidate.body, &vars)
	w.walkBody(body, position{source: candidate.source.Body, scope: scope}, next)
}

// walkBody walks the body of a clause or a compound goal, in the language that it was written in.
func (w *walker) walkBody(body value.Word, at position, next func()) {
	if part := w.datalogParts[at.source]; part != nil {
		w.newDatalogWalker(part, body).walkPart(part, at.depth, next)
	} else {
		w.walkGoal(body, at, next)
	}
}

// currentAttempt returns the current path as an attempt, which stays valid after backtracking.
func (w *walker) currentAttempt() attempt {
	current := attempt{
		clause:   w.clause,
		instance: w.freeze(w.instance),
		steps:    w.keepSteps(w.path, w.owner),
		truth:    w.pathTruth(),
	}
	for i, pending := range w.path {
		// A construct that was built at run time has no source from which instantiate
		// could apply later bindings, so they are applied here.
		if pending.kind == groupStep && pending.source == nil && !w.passFalseSteps && pending.shown.Open() {
			current.steps[i].shown = w.freeze(pending.heapGoal)
		}
	}
	if current.truth != wfs.False {
		current.steps = inWrittenOrder(current.steps)
	}
	return current
}

// pathTruth returns the truth of the conjunction of the steps on the path.
func (w *walker) pathTruth() wfs.Truth {
	truth := wfs.True
	for i := range w.path {
		if pending := &w.path[i]; !pending.displayOnly {
			truth = min(truth, pending.truth)
		}
	}
	return truth
}

// newStep returns a step without an outcome, which shows a goal with its current bindings.
func (w *walker) newStep(kind stepKind, truth wfs.Truth, goal value.Word, at position) pendingStep {
	created := step{kind: kind, truth: truth, depth: at.depth, number: at.number, shown: w.freeze(goal), source: at.source}
	return pendingStep{step: created, heapGoal: goal}
}

// withStep calls next with one more step on the path.
func (w *walker) withStep(pending pendingStep, next func()) {
	w.path = append(w.path, pending)
	next()
	w.path = w.path[:len(w.path)-1]
}

// withGroup calls next with the groupStep of a construct on the path. The steps inside the construct must be nested.
func (w *walker) withGroup(construct value.Word, at position, next func()) {
	w.withStep(w.newStep(groupStep, wfs.True, construct, at), next)
}

// eachSolution runs a goal on the engine, and calls onSolution for each answer. It reports whether
// the goal had no answer or raised an error. If it is not safe to run the goal, eachSolution
// marks the walk as partial, and does not report a failure.
func (w *walker) eachSolution(goal value.Word, onSolution func(truth wfs.Truth, delays value.Word)) (failed bool, err error) {
	return w.eachSolutionFrom(w.ask, goal, onSolution)
}

// eachSolutionFrom is eachSolution with another way to run the goal.
func (w *walker) eachSolutionFrom(ask askFunc, goal value.Word, onSolution func(wfs.Truth, value.Word)) (failed bool, err error) {
	w.spend()
	mayLoop := !w.knownFinite && w.mayNotTerminate(goal, w.mayNotReturn, 0)
	if w.mustSkip(goal, mayLoop) {
		w.partial = true
		if w.onFailure != nil && w.pathTruth() == wfs.False {
			w.onFailure(nil)
		}
		return false, nil
	}
	answered := false
	err = ask(goal, func(truth wfs.Truth, delays value.Word) bool {
		answered = true
		onSolution(truth, delays)
		w.spend()
		if mayLoop && w.optional {
			w.partial = true
			return false
		}
		return w.unwinding == nil
	})
	return !answered || err != nil, err
}

// mustSkip reports whether a goal must not be run: the walker is unwinding, or the goal might not
// terminate and the engine may never have run it. mayLoop says whether the goal might not return.
func (w *walker) mustSkip(goal value.Word, mayLoop bool) bool {
	switch {
	case w.unwinding != nil:
		return true
	case mayLoop && w.optional:
		return true
	case mayLoop && w.pathTruth() == wfs.False && w.isJustified == nil:
		return true
	}
	return w.speculativeClause && w.mayNotTerminate(goal, w.mayNotComplete, 0)
}

// spend counts a unit of work, and abandons the walk if the allowance has run out.
// The allowance does not apply while the walker looks for a derivation that the caller needs.
func (w *walker) spend() {
	w.budget.spend()
	w.allowance--
	if w.budget.remaining < 0 {
		w.allowance = min(w.allowance, minAllowance)
	}
	if w.allowance < 0 && (w.optional || w.onFailure != nil) {
		w.abandon()
	}
}

// abandon makes the walker skip all remaining alternatives.
func (w *walker) abandon() {
	w.unwinding = wholeWalk
	w.partial = true
}

func (w *walker) abandoned() bool { return w.unwinding == wholeWalk }

// failAt handles a goal that had no answer or raised err. If the walker collects failed attempts,
// failAt ends the attempt with that step or, under passFalseSteps, calls next as if the goal held.
func (w *walker) failAt(failed pendingStep, err error, next func()) {
	switch {
	case w.onFailure == nil:
	case w.misses != nil && err == nil:
		w.passObstacle(failed, next)
	case err != nil && w.pathTruth() == wfs.False:
		// The error comes from going past a false step, which the engine does not do, so it is not shown.
		w.onFailure(nil)
	case err != nil:
		failed.kind = builtinStep
		failed.key = outcomeKey{}
		w.withStep(failed, func() { w.onFailure(err) })
	case w.endsAttempt(failed):
		w.withStep(failed, func() { w.onFailure(nil) })
	case failed.kind == callStep && failed.shown.Open():
		failed.instance = w.freeze(w.instance)
		w.passWithNearAnswers(failed, next)
	default:
		failed.instance = w.freeze(w.instance)
		w.withStep(failed, next)
	}
}

// endsAttempt reports whether the walker stops at a false step. It always stops at a lookup, a
// built-in or an aggregate: such a step has no premise, which means that it needs no proof of its
// own, so it is a reason for the failure that cannot be circular.
func (w *walker) endsAttempt(failed pendingStep) bool {
	if !w.passFalseSteps || !failed.hasOutcome() || failed.kind == aggregateStep {
		return true
	}
	return w.isJustified != nil && w.isJustified(failed)
}
