// Package exception holds the errors that a rule can catch, as ISO error terms.
package exception

import (
	"github.com/ddbd/ddbd/internal/term"
)

// Exception is a thrown term on its way to a catch/3 or to the user.
type Exception struct {
	// Ball is the thrown term, which catch/3 unifies with its catcher.
	Ball term.Term
	// Constraints are the pending constraints on the variables of Ball.
	Constraints []term.Term
	// detail, if set, replaces the message that is derived from Ball.
	detail string
	// Culprit is the built-in predicate that raised the error, if one did.
	Culprit term.Indicator
	// Where names the rule that was running.
	Where string
	// SkippedCatch is set if the exception passed through a catch/3 that could not take it,
	// because the goal of that catch/3 had been suspended to wait for a recursive tabled call.
	// The message then says so.
	SkippedCatch bool
}

// iso returns an Exception whose ball is error(name(args...), _).
func iso(name term.Atom, args ...term.Term) *Exception {
	return &Exception{Ball: term.New("error", term.New(name, args...), &term.Var{Name: "_"})}
}

// Instantiation reports an argument that is unbound where a value is needed.
func Instantiation() *Exception { return iso("instantiation_error") }

// Type reports a value of the wrong type, such as Type("integer", t).
func Type(expected term.Atom, culprit term.Term) *Exception {
	return iso("type_error", expected, culprit)
}

// Domain reports a value of the right type that is out of range.
func Domain(expected term.Atom, culprit term.Term) *Exception {
	return iso("domain_error", expected, culprit)
}

// Evaluation reports arithmetic with no value, such as Evaluation("zero_divisor").
func Evaluation(cause term.Atom) *Exception { return iso("evaluation_error", cause) }

// Existence reports a call to a predicate that does not exist.
func Existence(predicate term.Indicator) *Exception {
	return iso("existence_error", term.Atom("procedure"), predicate.Term())
}

// Representation reports a value beyond what can be represented, such as "max_arity".
func Representation(limit term.Atom) *Exception { return iso("representation_error", limit) }

// Syntax reports text that cannot be parsed as requested, such as
// Syntax("illegal_number").
func Syntax(cause term.Atom) *Exception { return iso("syntax_error", cause) }

// Unsound reports a goal with no sound answer. The code is fault.Floundering,
// fault.Unstratified or fault.UndefinedCommit.
func Unsound(code, detail string) *Exception {
	return iso(term.Atom(code), term.Atom(detail)).Explained(detail)
}

// Explained replaces the message derived from the ball with detail, and returns e.
func (e *Exception) Explained(detail string) *Exception {
	e.detail = detail
	return e
}
