// Package rule is the compiled form of programs: predicates whose clauses have
// numbered variables, constants as words, and calls resolved. The compiler
// builds it, package ite lowers its conditions, and both the join kernel and the
// term machine make their code from it. Once built it is immutable.
//
// The reader bounds how deep goals and terms nest, except along the tail of a
// list. So code here may recurse, but must loop on the last argument of a term.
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

// Vars returns the variables with those numbers.
func Vars(numbers []int) []Term {
	terms := make([]Term, len(numbers))
	for i, n := range numbers {
		terms[i] = Var(n)
	}
	return terms
}

// Const returns the constant w.
func Const(w value.Word) Term { return Term{Word: w} }

// Struct returns f(args...).
func Struct(f value.Functor, args []Term) Term { return Term{value.Word(f), args} }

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

// VarSet is a set of variable numbers. The zero value is empty.
type VarSet []uint64

// Has reports whether n is in the set.
func (s VarSet) Has(n int) bool { return n/64 < len(s) && s[n/64]&(1<<(n%64)) != 0 }

// Add puts n into the set.
func (s *VarSet) Add(n int) {
	for n/64 >= len(*s) {
		*s = append(*s, 0)
	}
	(*s)[n/64] |= 1 << (n % 64)
}

// AddAll puts the variables of terms into the set.
func (s *VarSet) AddAll(terms ...Term) { EachVar(terms, s.Add) }

// HasAll reports whether every variable of terms is in the set.
func (s VarSet) HasAll(terms ...Term) bool {
	all := true
	EachVar(terms, func(n int) { all = all && s.Has(n) })
	return all
}

// Clone returns a copy.
func (s VarSet) Clone() VarSet { return append(VarSet(nil), s...) }

// Union returns a new set with the members of both.
func (s VarSet) Union(other VarSet) VarSet {
	if len(s) < len(other) {
		s, other = other, s
	}
	union := s.Clone()
	for i, bits := range other {
		union[i] |= bits
	}
	return union
}

// Intersect returns a new set with the members that both have.
func (s VarSet) Intersect(other VarSet) VarSet {
	common := s[:min(len(s), len(other))].Clone()
	for i := range common {
		common[i] &= other[i]
	}
	return common
}

// Members returns the numbers in the set, ascending.
func (s VarSet) Members() []int {
	var members []int
	for n := range 64 * len(s) {
		if s.Has(n) {
			members = append(members, n)
		}
	}
	return members
}
