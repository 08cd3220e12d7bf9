// Package grow makes and extends slices that may reach millions of elements. The
// built-in append grows a large slice by a quarter, and so copies each element about
// five times; this package grows slices in larger steps.
package grow

import "unsafe"

// Make returns a slice of n zero values. For a large slice it asks for huge pages,
// because page faults and TLB misses on small pages can cost more than the work done on
// the data.
func Make[T any](n int) []T {
	// Below this size, clearing whole huge pages can cost more than it saves.
	const minHugePageBytes = 32 << 20
	values := make([]T, n)
	var element T
	if size := n * int(unsafe.Sizeof(element)); size >= minHugePageBytes {
		adviseHugePages(unsafe.Pointer(&values[0]), size)
	}
	return values
}

// Table is Make for a slice that is read before it is written, such as a hash table. It
// writes to every page first. Reading an untouched page would map the system's shared
// page of zeros, and the later write would then cost a second fault and a TLB flush on
// every processor.
func Table[T any](n int) []T {
	values := Make[T](n)
	clear(values)
	return values
}

// Append appends one element to s, at least doubling the capacity when s is full.
func Append[T any](s []T, element T) []T {
	if len(s) == cap(s) {
		s = enlarged(s, 1)
	}
	return append(s, element)
}

// By lengthens s by n elements. The new elements are not cleared, so they may hold old
// values.
func By[T any](s []T, n int) []T {
	if len(s)+n > cap(s) {
		s = enlarged(s, n)
	}
	return s[:len(s)+n]
}

// enlarged returns a copy of s with room for at least extra more elements.
func enlarged[T any](s []T, extra int) []T {
	const minCapacity = 4
	// Pages that are never touched cost nothing, while copying costs page faults, so a
	// slice of medium size grows fourfold. A huge slice only doubles, because its whole
	// capacity counts against the query's memory limit.
	const mediumBytes, hugeBytes = 1 << 17, 1 << 23
	factor := 2
	var element T
	if size := len(s) * int(unsafe.Sizeof(element)); size >= mediumBytes && size < hugeBytes {
		factor = 4
	}
	larger := Make[T](max(factor*len(s), len(s)+extra, minCapacity))[:len(s)]
	copy(larger, s)
	return larger
}
