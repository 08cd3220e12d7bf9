package explain

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// negations names the predicates of arity 1 that hold when their argument has no solution.
var negations = []term.Atom{`\+`, "tnot", "not", "not_exists", "naf_tabled"}

// walkLiteral walks a call, a negation or a built-in: any goal that is not a connective.
func (w *walker) walkLiteral(goal value.Word, name term.Indicator, args []value.Word, at position, next func()) {
	predicate := w.context.Unit.Find(name)
	switch {
	case predicate != nil && predicate.Origin == rule.User:
		w.walkCall(goal, at, next)
	case name.Arity == 1 && slices.Contains(negations, name.Name):
		w.walkNegation(goal, args[0], sourceArg(at.source, 0), at, next)
	case name == term.Indicator{Name: "forall", Arity: 2}:
		var negatedSource term.Term
		if at.source != nil {
			negatedSource = w.counterexample(at.source)
		}
		negated := w.heap.Make(",", args[0], w.heap.Make(`\+`, args[1]))
		w.walkNegation(goal, negated, negatedSource, at, next)
	default:
		if !w.tryMetaPredicate(goal, name, args, at, next) {
			w.walkBuiltin(goal, at, next)
		}
	}
}

// counterexample returns (Condition, \+ Action), the goal that the source term forall(Condition,
// Action) negates. It returns the same pointer each time, because the map key for a call (callKey)
// compares source terms by pointer.
func (e *Explainer) counterexample(forall term.Term) term.Term {
	if e.counterexamples[forall] == nil {
		condition, action := sourceArg(forall, 0), sourceArg(forall, 1)
		e.counterexamples[forall] = term.New(",", condition, term.New(`\+`, action))
	}
	return e.counterexamples[forall]
}

// walkNegation walks a goal that holds when negated has no solution.
func (w *walker) walkNegation(goal, negated value.Word, negatedSource term.Term, at position, next func()) {
	failed, err := w.eachSolution(goal, func(truth wfs.Truth, _ value.Word) {
		w.withStep(w.newNegationStep(truth, goal, negated, negatedSource, at), next)
	})
	if failed {
		w.failAt(w.newNegationStep(wfs.False, goal, negated, negatedSource, at), err, next)
	}
}

// newNegationStep returns a step for goal, which is the negation of the goal in negated. The step
// is explained by showing that negated has the opposite truth.
func (w *walker) newNegationStep(truth wfs.Truth, goal, negated value.Word, negatedSource term.Term, at position) pendingStep {
	created := w.newStep(negationStep, truth, goal, at)
	opposite := wfs.True - truth // Undefined lies midway between False and True.
	created.key = w.truthKey(negated, negatedSource, opposite)
	return created
}

// walkBuiltin walks a goal without looking into it.
func (w *walker) walkBuiltin(goal value.Word, at position, next func()) {
	failed, err := w.eachSolution(goal, func(truth wfs.Truth, delays value.Word) {
		w.withBuiltinSolution(goal, truth, delays, at, next)
	})
	if failed {
		w.failAt(w.newStep(builtinStep, wfs.False, goal, at), err, next)
	}
}

// withBuiltinSolution calls next with a solution of a built-in on the path. If the solution
// is undefined, the literals that make it so follow as nested steps.
func (w *walker) withBuiltinSolution(goal value.Word, truth wfs.Truth, delays value.Word, at position, next func()) {
	if name, _ := w.splitGoal(goal); name.Name == "undefined" {
		delays = value.Nil // The only delay of undefined/0 is itself.
	}
	w.withStep(w.newStep(builtinStep, truth, goal, at), func() {
		w.withDelaySteps(delays, position{depth: at.depth + 1}, next)
	})
}

// withDelaySteps calls next with an undefined step on the path for each literal in a frozen delay list.
func (w *walker) withDelaySteps(delays value.Word, at position, next func()) {
	start := len(w.path)
	literals, _ := w.heap.Items(nil, w.thaw(delays))
	for _, literal := range slices.Backward(literals) {
		name, args := w.splitGoal(literal)
		var delay pendingStep
		switch name {
		case term.Indicator{Name: "tnot", Arity: 1}:
			delay = w.newNegationStep(wfs.Undefined, literal, args[0], nil, at)
		case term.Indicator{Name: "undefined"}:
			delay = w.newStep(builtinStep, wfs.Undefined, literal, at)
		default:
			delay = w.newStep(callStep, wfs.Undefined, literal, at)
			delay.key = w.truthKey(literal, nil, wfs.Undefined)
		}
		w.path = append(w.path, delay)
	}
	next()
	w.path = w.path[:start]
}
