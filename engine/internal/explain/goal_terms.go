package explain

import (
	"slices"

	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// pair builds [First|Second] on the heap.
func (e *Explainer) pair(first, second value.Word) value.Word {
	return e.heap.Struct(value.ConsFunctor, first, second)
}

// splitPair takes [First|Second] apart.
func (e *Explainer) splitPair(pair value.Word) (first, second value.Word) {
	_, parts := e.heap.Parts(pair)
	return parts[0], parts[1]
}

// splitGoal returns the name and the arguments of a goal, which may be frozen or on the heap.
// For a term that is not callable, such as a variable or a number, the arity is -1.
func (e *Explainer) splitGoal(goal value.Word) (term.Indicator, []value.Word) {
	goal = e.heap.Deref(goal)
	switch {
	case heap.IsCompound(goal):
		functor, args := e.heap.Parts(goal)
		return e.pool.Indicator(functor), args
	case goal.Tag() == value.TagAtom:
		return term.Indicator{Name: term.Atom(e.pool.Text(goal))}, nil
	}
	return term.Indicator{Arity: -1}, nil
}

func (e *Explainer) isConjunction(goal value.Word) bool {
	name, _ := e.splitGoal(goal)
	return name == term.Indicator{Name: ",", Arity: 2}
}

// addArguments builds the goal that call/N makes of a closure and extra arguments.
// If the closure is not callable, it returns the closure and false.
func (e *Explainer) addArguments(closure value.Word, extra ...value.Word) (goal value.Word, ok bool) {
	name, args := e.splitGoal(closure)
	if name.Arity < 0 {
		return closure, false
	}
	return e.heap.Make(string(name.Name), slices.Concat(args, extra)...), true
}

// addSourceArguments returns the source term for a goal built by addArguments, given the sources of the
// closure and of the extra arguments. It returns nil if source does not spell out the closure's own arguments.
func (e *Explainer) addSourceArguments(closure value.Word, source term.Term, extra []term.Term) term.Term {
	name, _ := e.splitGoal(closure)
	_, sourceArgs, _ := term.Callable(source)
	if len(sourceArgs) != name.Arity {
		return nil
	}
	return term.New(name.Name, slices.Concat(sourceArgs, extra)...)
}

// userPredicate returns the predicate that a goal calls if a program or a relation defines it, and otherwise nil.
func (e *Explainer) userPredicate(goal value.Word) *rule.Predicate {
	name, _ := e.splitGoal(goal)
	if predicate := e.context.Unit.Find(name); predicate != nil && predicate.Origin == rule.User {
		return predicate
	}
	return nil
}

// sourceArg returns an argument of a goal as it was written. It returns nil if
// source is nil or has no such argument, as when the goal was built at run time.
func sourceArg(source term.Term, index int) term.Term {
	if compound, ok := source.(*term.Compound); ok && index < len(compound.Args) {
		return compound.Args[index]
	}
	return nil
}
