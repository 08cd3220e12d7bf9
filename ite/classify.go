// Package ite gives if-then-else and negation their meaning. It classifies a
// condition and lowers the construct accordingly:
//
//   - A condition of if_/3 made of equalities, comparisons and constraints is reified: decided
//     if it can be, and otherwise explored both ways under constraints.
//   - A condition C that can call a tabled predicate becomes ( C, Then ; naf_tabled(C), Else ),
//     so the else-branch is as well-founded as any negation.
//   - Any other condition runs once, as in Prolog.
//   - If a condition of if_/3 that is not reified posts constraints, the else-branch runs for
//     the values that its solutions leave out.
//
// It serves package engine, through which programs embed ddbd. Its signatures name
// internal types, so it has no use outside the module.
//
// if_/3 and reified predicates follow Neumerkel and Kral, "Indexing dif/2" (2016). There,
// every condition must be reified; here any other condition is allowed too, and has the
// meaning of a soft cut: Then runs for each of its solutions, and Else only if it has none.
package ite

import (
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
)

// Compiler is what lowering needs from the compiler of the clause at hand.
type Compiler interface {
	// NewVar adds a variable to the clause.
	NewVar() rule.Term
	// Atom returns the atom with the given name, as a constant.
	Atom(name string) rule.Term
	// Builtin returns a call to a predicate of the library, private ones included.
	Builtin(name term.Atom, args ...rule.Term) *rule.Goal
	// Closure returns the reified predicate that a call to a missing predicate stands for,
	// or nil. The reified predicate has the same name and one more argument, which it binds to
	// true or false.
	Closure(missing *rule.Predicate) *rule.Predicate
	// Defer returns a goal that compiles and runs if_(condition, Truth = true, Truth = false)
	// at run time, when the variables that stand for goals in the condition are bound. It
	// returns nil if the clause is itself being compiled at run time.
	Defer(condition term.Term, truth rule.Term) *rule.Goal
	// Table returns a new tabled predicate with args as its head and the condition as its body.
	Table(condition *rule.Goal, source term.Term, args []rule.Term) *rule.Predicate
}

// reifiability says whether if_/3 can reify a condition. The values are ordered so that a
// conjunction or disjunction has the minimum of the values of its parts.
type reifiability uint8

const (
	notReifiable   reifiability = iota
	knownAtRunTime              // the condition has a variable in place of a goal
	reifiable
)

// IsReifiable reports whether if_/3 reifies a condition, in place of searching for its solutions.
func IsReifiable(condition *rule.Goal, compiler Compiler) bool {
	return classify(condition, compiler) == reifiable
}

// classify returns the reifiability of a condition. Unifications, comparisons, constraints and
// calls to reified predicates are reifiable, and so are their conjunctions, disjunctions and negations.
func classify(condition *rule.Goal, compiler Compiler) reifiability {
	least := reifiable
	switch condition.Kind {
	case rule.Unify:
	case rule.Meta:
		return knownAtRunTime
	case rule.Scope:
		// The goal of call/1 is never reified, but it may turn out to be made of constraints.
		if condition.Inner().Kind == rule.Meta {
			return knownAtRunTime
		}
		return notReifiable
	case rule.And, rule.Or:
		for _, part := range condition.Goals {
			least = min(least, classify(part, compiler))
		}
	case rule.Conditional:
		if condition.Construct != rule.Not {
			return notReifiable
		}
		return classify(condition.Condition(), compiler)
	case rule.Call:
		_, _, isTest := condition.Predicate.ReifiedTest()
		if !isTest && !condition.Predicate.Is(rule.Constraint) && compiler.Closure(condition.Predicate) == nil {
			return notReifiable
		}
	default:
		return notReifiable
	}
	return least
}
