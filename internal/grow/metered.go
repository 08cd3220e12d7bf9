package grow

import (
	"unsafe"

	"github.com/ddbd/ddbd/internal/meter"
)

// Room returns s with capacity for n more elements. If the query cannot afford the
// growth, it is aborted before anything is allocated. The current capacity of s must
// already be included in m's usage, the memory that m counts against the query's limit.
func Room[T any](m *meter.Meter, s []T, n int) []T {
	if len(s)+n <= cap(s) {
		return s
	}
	return metered(m, s, n, cap(s))
}

// Scratch is Room for a slice that is not included in m's usage, such as a temporary
// work list.
func Scratch[T any](m *meter.Meter, s []T, n int) []T {
	if len(s)+n <= cap(s) {
		return s
	}
	return metered(m, s, n, 0)
}

// metered returns a larger copy of s, after reserving the memory with m, which may be
// nil. counted is how many elements of the capacity m's usage already includes.
func metered[T any](m *meter.Meter, s []T, n, counted int) []T {
	// Unused capacity counts against the memory limit, so a large slice grows by only half.
	const minCheckedBytes, largeBytes = 64 << 10, 16 << 20
	var element T
	size := int(unsafe.Sizeof(element))
	capacity := 2 * cap(s)
	if cap(s)*size >= largeBytes {
		capacity = cap(s) + cap(s)/2
	}
	// A single large request gets a margin, so that the next element does not cause another
	// copy.
	needed := len(s) + n
	capacity = max(capacity, needed+needed/16)
	if bytes := (capacity - counted) * size; bytes >= minCheckedBytes && m != nil {
		m.Reserve(int64(bytes))
	}
	larger := make([]T, len(s), capacity)
	copy(larger, s)
	return larger
}
