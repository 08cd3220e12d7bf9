// Package rule is the compiled form of programs: predicates whose clauses have
// numbered variables, constants as words, and calls resolved. The compiler
// builds it, package ite lowers its conditions, and both the join kernel and the
// term machine make their code from it. The compiled form is immutable once built.
//
// The parser bounds how deeply goals and terms nest, except along the tail of a
// list. So code that walks them may recurse, but must loop on the last argument of a term.
package rule

import "github.com/ddbd/ddbd/internal/value"

// Term is a constant, a variable of the clause, or a compound with Args.
type Term struct {
	// Word is the constant, a value.TagVar, or the compound's functor.
	Word value.Word
	Args []Term
}

// Var returns variable number n.
func Var(n int) Term { return Term{Word: value.Make(value.TagVar, n)} }

// Const returns the term for a constant.
func Const(word value.Word) Term { return Term{Word: word} }

// Struct returns the compound with a functor and arguments.
func Struct(functor value.Functor, args []Term) Term { return Term{value.Word(functor), args} }

// IsVar reports whether t is a variable.
func (t Term) IsVar() bool { return t.Word.Tag() == value.TagVar }

// IsStruct reports whether t is a compound that is not a constant.
func (t Term) IsStruct() bool { return t.Args != nil }

// Var returns the number of a variable.
func (t Term) Var() int { return t.Word.Payload() }

// Functor returns the functor of a Struct.
func (t Term) Functor() value.Functor { return value.Functor(t.Word) }

// EachVar calls visit for every occurrence of a variable in terms.
func EachVar(terms []Term, visit func(n int)) {
	for len(terms) > 0 {
		var rest []Term
		for i, t := range terms {
			switch {
			case t.IsVar():
				visit(t.Var())
			case i == len(terms)-1:
				rest = t.Args
			default:
				EachVar(t.Args, visit)
			}
		}
		terms = rest
	}
}

// IsNatural reports whether t is a small integer that is not negative.
func (t Term) IsNatural() bool {
	return !t.IsStruct() && t.Word.Tag() == value.TagInt && t.Word.Int() >= 0
}
