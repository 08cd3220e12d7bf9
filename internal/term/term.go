// Package term defines Prolog terms as self-contained Go values. It is the form
// in which terms are read, written and passed between packages. Evaluation uses the
// compact encoding of package value instead.
//
// A term can be nested millions deep, so code that walks one uses Fold, Walk or
// a stack of its own, never Go recursion.
package term

import "math/big"

// MaxDepth is how deep an input term may nest. The length of a list does not count.
const MaxDepth = 10_000

// MaxArity is the greatest number of arguments of a compound.
const MaxArity = 1<<20 - 1

// Term is an Atom, Int, Big, Float, *Var or *Compound. Terms are immutable.
type Term interface{ isTerm() }

// Atom is a symbol or a string: there is no other text type. It holds valid UTF-8.
type Atom string

// Int is an integer that fits 64 bits.
type Int int64

// Big is an integer that does not fit an Int. Make one with Integer.
type Big struct{ *big.Int }

// Float is a finite 64-bit float.
type Float float64

// Var is a variable. Two variables are the same only if their pointers are equal; Name is only
// for display.
type Var struct {
	Name string
	Pos  Pos
}

// Compound has a name and at least one argument.
type Compound struct {
	Name Atom
	Args []Term
	Pos  Pos
}

// Pos is a place in source text, counted from 1 in lines and characters. It is
// zero for a term that was not read from text.
type Pos struct{ Line, Column int32 }

func (Atom) isTerm()      {}
func (Int) isTerm()       {}
func (Big) isTerm()       {}
func (Float) isTerm()     {}
func (*Var) isTerm()      {}
func (*Compound) isTerm() {}

// The two atoms that lists are made of.
const (
	Nil  Atom = "[]"
	Cons Atom = "[|]"
)

// Integer returns n as an Int if it fits and as a Big otherwise. A Big shares n, so the caller
// must not change n afterwards.
func Integer(n *big.Int) Term {
	if n.IsInt64() {
		return Int(n.Int64())
	}
	return Big{n}
}

// New returns name(args...), or the atom when there are no arguments.
func New(name Atom, args ...Term) Term {
	if len(args) == 0 {
		return name
	}
	return &Compound{Name: name, Args: args}
}

// Callable returns the name and arguments of an atom or a compound.
func Callable(t Term) (name Atom, args []Term, ok bool) {
	switch t := t.(type) {
	case Atom:
		return t, nil, true
	case *Compound:
		return t.Name, t.Args, true
	}
	return "", nil, false
}

// Match returns the arguments of t if it is a compound of that name and arity.
func Match(t Term, name Atom, arity int) ([]Term, bool) {
	if c, ok := t.(*Compound); ok && c.Name == name && len(c.Args) == arity {
		return c.Args, true
	}
	return nil, false
}

// List returns the proper list of items.
func List(items ...Term) Term { return ListWithTail(items, Nil) }

// ListWithTail returns [items... | tail].
func ListWithTail(items []Term, tail Term) Term {
	for i := len(items) - 1; i >= 0; i-- {
		tail = &Compound{Name: Cons, Args: []Term{items[i], tail}}
	}
	return tail
}

// Items returns the leading elements of a list and what follows them, which is
// Nil for a proper list.
func Items(t Term) (items []Term, tail Term) {
	for {
		cell, ok := Match(t, Cons, 2)
		if !ok {
			return items, t
		}
		items = append(items, cell[0])
		t = cell[1]
	}
}

// Length returns the number of bytes in an atom or a Big, and 0 for any other term.
func Length(t Term) int {
	switch t := t.(type) {
	case Atom:
		return len(t)
	case Big:
		return t.BitLen() / 8
	}
	return 0
}
