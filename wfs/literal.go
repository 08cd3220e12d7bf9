// Package wfs decides delayed literals under the well-founded semantics of Van Gelder,
// Ross and Schlipf, "The Well-Founded Semantics for General Logic Programs" (1991).
//
// While a component of tables is evaluated, each derivation carries the literals that
// it could not decide as Delays. When the component is complete, its conditional
// answers form a ground program, the Residual, whose well-founded model gives each
// answer its truth value. Solving it does the work of the simplification and answer
// completion steps in Chen and Warren, "Tabled Evaluation with Delaying for General
// Logic Programs" (1996).
//
// It serves package engine, through which programs embed ddbd.
package wfs

// Truth is a truth value. The order makes min a conjunction and max a disjunction.
type Truth uint8

// The truth values.
const (
	False Truth = iota
	Undefined
	True
)

// Atom is the number of a ground atom. It is not negative.
type Atom int32

// Literal is an atom or its negation.
type Literal uint32

// Positive returns the literal that holds when a does.
func Positive(a Atom) Literal { return Literal(a) << 1 }

// Negative returns the literal that holds when a does not.
func Negative(a Atom) Literal { return Literal(a)<<1 | 1 }

// Atom returns the atom of l.
func (l Literal) Atom() Atom { return Atom(l >> 1) }

// Negated reports whether l is the negation of its atom.
func (l Literal) Negated() bool { return l&1 != 0 }
