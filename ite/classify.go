// Package ite gives if-then-else and negation their meaning. It classifies a
// condition and lowers the construct accordingly:
//
//   - A condition of if_/3 made of equalities and comparisons is reified: decided
//     if it can be, and otherwise explored both ways under constraints.
//   - A table-dependent condition C becomes ( C, Then ; naf_tabled(C), Else ), so
//     the else-branch is as well-founded as any negation.
//   - Any other condition runs once, as in Prolog.
//
// It serves package engine, through which programs embed ddbd. Its signatures name
// internal types, so it has no use outside the module.
package ite

import (
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
)

// Compiler is what lowering needs from the compiler of the clause at hand.
type Compiler interface {
	// NewVar adds a variable to the clause.
	NewVar() rule.Term
	// Atom returns a constant.
	Atom(name string) rule.Term
	// Builtin returns a call to a predicate of the library, private ones included.
	Builtin(name term.Atom, args ...rule.Term) *rule.Goal
	// Closure returns the predicate with one more argument that a call to a
	// missing one stands for, or nil.
	Closure(missing *rule.Predicate) *rule.Predicate
	// Defer returns a goal that runs if_(condition, Truth = true, Truth = false)
	// once the condition's variable goals are known, or nil if that is now.
	Defer(condition term.Term, truth rule.Term) *rule.Goal
	// Table returns a tabled predicate of args with the condition as its body.
	Table(condition *rule.Goal, source term.Term, args []rule.Term) *rule.Predicate
}

// reifiability is ordered, so that a compound condition has the least of its parts'.
type reifiability uint8

const (
	general reifiability = iota
	knownLater
	reifiable
)

// IsReifiable reports whether if_/3 reifies a condition, in place of searching for its solutions.
func IsReifiable(condition *rule.Goal, c Compiler) bool { return classify(condition, c) == reifiable }

func classify(condition *rule.Goal, c Compiler) reifiability {
	least := reifiable
	switch condition.Kind {
	case rule.Unify:
	case rule.Meta:
		return knownLater
	case rule.And, rule.Or:
		for _, part := range condition.Goals {
			least = min(least, classify(part, c))
		}
	case rule.Conditional:
		if condition.Construct != rule.Not {
			return general
		}
		return classify(condition.Condition(), c)
	case rule.Call:
		if _, _, ok := condition.Predicate.ReifiedTest(); !ok && c.Closure(condition.Predicate) == nil {
			return general
		}
	default:
		return general
	}
	return least
}
