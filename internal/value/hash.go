package value

import "math/bits"

// Mix spreads the bits of x over the whole result.
func Mix(x uint64) uint64 {
	high, low := bits.Mul64(x^0x2545f4914f6cdd1d, 0x9e3779b97f4a7c15)
	return (high ^ low) * 0xbf58476d1ce4e5b9
}

// HashRow hashes a row of words. The high bits of the result are the best mixed, so a
// hash table should use those.
func HashRow(row []Word) uint64 {
	var hash uint64
	for _, w := range row {
		hash = Mix(hash ^ uint64(w))
	}
	return hash
}
