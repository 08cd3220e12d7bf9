package grow

import (
	"unsafe"

	"github.com/ddbd/ddbd/internal/meter"
)

// Room returns s with the capacity for n more elements. The capacity of s must be
// part of the usage that m knows. A query that cannot afford more ends before it is allocated.
func Room[T any](m *meter.Meter, s []T, n int) []T {
	if len(s)+n <= cap(s) {
		return s
	}
	return metered(m, s, n, cap(s))
}

// Scratch is Room for a slice that m knows nothing of, such as a work list.
func Scratch[T any](m *meter.Meter, s []T, n int) []T {
	if len(s)+n <= cap(s) {
		return s
	}
	return metered(m, s, n, 0)
}

func metered[T any](m *meter.Meter, s []T, n, counted int) []T {
	// Capacity counts as used, so a large slice grows by half to waste less of the limit.
	const worthChecking, large = 64 << 10, 16 << 20
	var one T
	size, capacity := int(unsafe.Sizeof(one)), 2*cap(s)
	if cap(s)*size >= large {
		capacity = cap(s) + cap(s)/2
	}
	// One large request gets a margin, or the next element would cause another copy.
	needed := len(s) + n
	capacity = max(capacity, needed+needed/16)
	if bytes := (capacity - counted) * size; bytes >= worthChecking && m != nil {
		m.Reserve(int64(bytes))
	}
	larger := make([]T, len(s), capacity)
	copy(larger, s)
	return larger
}
