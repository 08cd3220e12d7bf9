// Package naive is the reference evaluator that the engine's property tests compare
// against. It grounds a program, and computes its well-founded model by the alternating
// fixpoint (Van Gelder, "The Alternating Fixpoint of Logic Programs with Negation", 1989).
// A Model does the same for Datalog programs, which may also have aggregates and compounds.
//
// It imports no other package of ddbd, so that it cannot share a bug with the engine.
// The String methods of rules and goals return the source text that the engine is given.
package naive

import (
	"fmt"
	"strings"
)

// Term is the source text of a variable or of a ground term. Equal ground terms
// must have equal text.
type Term string

// Anonymous is a variable that matches anything and binds nothing.
const Anonymous Term = "_"

func (t Term) isVariable() bool { return t[0] == '_' || 'A' <= t[0] && t[0] <= 'Z' }

// Rule is a clause. Read from left to right, its body must bind every variable other
// than Inputs before a test or the head needs the value. Otherwise Ask panics.
type Rule struct {
	Head Atom
	Body And
	// Inputs are the variables of Head that every caller binds.
	Inputs []Term
}

func (r Rule) String() string {
	if len(r.Body) == 0 {
		return r.Head.String() + "."
	}
	return fmt.Sprintf("%s :- %s.", r.Head, join(r.Body, ", "))
}

// Goal is an Atom, And, Or, Not, If, Test, Is, Spelled or UndefinedGoal.
type Goal interface{ fmt.Stringer }

// Atom is a call of a predicate. Predicates are told apart by name alone.
type Atom struct {
	Name string
	Args []Term
}

func (a Atom) String() string {
	if len(a.Args) == 0 {
		return a.Name
	}
	return a.Name + "(" + join(a.Args, ", ") + ")"
}

// And is a conjunction. An empty And is true.
type And []Goal

func (a And) String() string { return joinGoals(a, ", ", "true") }

// Or is a disjunction. An empty Or is false.
type Or []Goal

func (o Or) String() string { return joinGoals(o, " ; ", "fail") }

// Not is the negation of "Goal has some solution".
type Not struct {
	Name string // how the negation is written, such as \+ or tnot
	Goal Goal
}

func (n Not) String() string { return fmt.Sprintf("%s(%s)", n.Name, n.Goal) }

// If means (Condition, Then ; \+ Condition, Else).
type If struct {
	Name                  string // how the conditional is written: ->, *->, or a predicate such as if_
	Condition, Then, Else Goal
}

func (i If) String() string {
	if strings.HasSuffix(i.Name, "->") {
		return fmt.Sprintf("(%s %s %s ; %s)", i.Condition, i.Name, i.Then, i.Else)
	}
	return fmt.Sprintf("%s(%s, %s, %s)", i.Name, i.Condition, i.Then, i.Else)
}

// Test is =, \=, ==, \== or a comparison of integers.
// Only = may have an unbound variable, on either side, which it then binds.
type Test struct {
	Left     Term
	Operator string
	Right    Term
}

func (t Test) String() string { return fmt.Sprintf("%s %s %s", t.Left, t.Operator, t.Right) }

// Is adds, subtracts or multiplies two integers. A Modulus other than 0 reduces the result.
type Is struct {
	Result, Left Term
	Operator     string
	Right        Term
	Modulus      int
}

func (i Is) String() string {
	if i.Modulus == 0 {
		return fmt.Sprintf("%s is %s %s %s", i.Result, i.Left, i.Operator, i.Right)
	}
	return fmt.Sprintf("%s is (%s %s %s) mod %d", i.Result, i.Left, i.Operator, i.Right, i.Modulus)
}

// Spelled is a goal that the engine gets as Text, and that this package evaluates as Meaning.
// For example, the text call(p, X) has the meaning p(X).
type Spelled struct {
	Text    string
	Meaning Goal
}

func (s Spelled) String() string { return s.Text }

// UndefinedGoal is undefined/0.
type UndefinedGoal struct{}

func (UndefinedGoal) String() string { return "undefined" }

// joinGoals returns the text of a conjunction or a disjunction, or the text in empty if there are no goals.
func joinGoals(goals []Goal, separator, empty string) string {
	switch len(goals) {
	case 0:
		return empty
	case 1:
		return goals[0].String()
	}
	return "(" + join(goals, separator) + ")"
}

func join[T any](items []T, separator string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = fmt.Sprint(item)
	}
	return strings.Join(texts, separator)
}
