// Package idset provides a bit set for dense ids, such as page numbers and dictionary
// ids.
package idset

import "math/bits"

// Set is a set of ids below a limit that is fixed by New.
type Set struct{ words []uint64 }

// New returns an empty Set for the ids below end.
func New(end uint64) *Set { return &Set{make([]uint64, end/64+1)} }

// Add puts id into the Set.
func (s *Set) Add(id uint64) { s.words[id/64] |= 1 << (id % 64) }

// Has reports whether id is in the Set.
func (s *Set) Has(id uint64) bool { return s.words[id/64]&(1<<(id%64)) != 0 }

// Ranks returns a function that counts the members less than an id. The Set must not be
// changed afterwards.
func (s *Set) Ranks() func(id uint64) uint64 {
	before := make([]uint64, len(s.words))
	for i := 1; i < len(before); i++ {
		before[i] = before[i-1] + uint64(bits.OnesCount64(s.words[i-1]))
	}
	return func(id uint64) uint64 {
		lowerBits := s.words[id/64] & (1<<(id%64) - 1)
		return before[id/64] + uint64(bits.OnesCount64(lowerBits))
	}
}
