package rule

import (
	"iter"
	"math/bits"
	"slices"
)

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
	for i, members := range other {
		union[i] |= members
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

// Without returns a new set with the members that other lacks.
func (s VarSet) Without(other VarSet) VarSet {
	rest := s.Clone()
	for i := range min(len(s), len(other)) {
		rest[i] &^= other[i]
	}
	return rest
}

// Empty reports whether the set has no members.
func (s VarSet) Empty() bool {
	return !slices.ContainsFunc(s, func(members uint64) bool { return members != 0 })
}

// All yields the numbers in the set, ascending.
func (s VarSet) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, rest := range s {
			for ; rest != 0; rest &= rest - 1 {
				if !yield(64*i + bits.TrailingZeros64(rest)) {
					return
				}
			}
		}
	}
}

// Remove takes n out of the set.
func (s VarSet) Remove(n int) {
	if n/64 < len(s) {
		s[n/64] &^= 1 << (n % 64)
	}
}

// Within reports whether other has every member of the set.
func (s VarSet) Within(other VarSet) bool {
	for i, members := range s {
		if i < len(other) {
			members &^= other[i]
		}
		if members != 0 {
			return false
		}
	}
	return true
}

// Intersects reports whether the two sets have a member in common.
func (s VarSet) Intersects(other VarSet) bool {
	for i := range min(len(s), len(other)) {
		if s[i]&other[i] != 0 {
			return true
		}
	}
	return false
}

// Terms returns the members as variables, in ascending order.
func (s VarSet) Terms() (vars []Term) {
	for n := range s.All() {
		vars = append(vars, Var(n))
	}
	return vars
}
