// Package idset holds a set of dense numbers in a bit each.
package idset

import "math/bits"

// Set is a set of the numbers below some end.
type Set struct{ words []uint64 }

// New returns an empty Set.
func New(end uint64) *Set { return &Set{make([]uint64, end/64+1)} }

// Add puts id into the Set.
func (s *Set) Add(id uint64) { s.words[id/64] |= 1 << (id % 64) }

// Has reports whether id is in the Set.
func (s *Set) Has(id uint64) bool { return s.words[id/64]&(1<<(id%64)) != 0 }

// Ranks returns a function that counts the members below an id. The Set must not change any more.
func (s *Set) Ranks() func(id uint64) uint64 {
	before := make([]uint64, len(s.words))
	for i := 1; i < len(before); i++ {
		before[i] = before[i-1] + uint64(bits.OnesCount64(s.words[i-1]))
	}
	return func(id uint64) uint64 {
		return before[id/64] + uint64(bits.OnesCount64(s.words[id/64]&(1<<(id%64)-1)))
	}
}
