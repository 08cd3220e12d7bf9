// Package grow makes and extends slices that may reach millions of elements. It at least doubles
// them, where append adds a quarter and so copies each element five times.
package grow

import "unsafe"

// Make returns n zero values. For many it asks for huge pages, since faulting in
// small ones, and missing the TLB on them, costs more than the work they hold.
func Make[T any](n int) []T {
	// For less, clearing whole huge pages can cost more than it saves.
	const worthHugePages = 32 << 20
	values := make([]T, n)
	var one T
	if size := n * int(unsafe.Sizeof(one)); size >= worthHugePages {
		adviseHugePages(unsafe.Pointer(&values[0]), size)
	}
	return values
}

// Table is Make for values that are read before they are written, as a hash
// table's are. Reading a fresh page maps the system's page of zeros, and the
// write that follows costs a second fault and interrupts every processor.
func Table[T any](n int) []T {
	values := Make[T](n)
	clear(values)
	return values
}

// Append is append for one element.
func Append[T any](s []T, element T) []T {
	if len(s) == cap(s) {
		s = enlarged(s, 1)
	}
	return append(s, element)
}

// By lengthens s by n elements, which may hold what was there before.
func By[T any](s []T, n int) []T {
	if len(s)+n > cap(s) {
		s = enlarged(s, n)
	}
	return s[:len(s)+n]
}

func enlarged[T any](s []T, extra int) []T {
	const smallest = 4
	// Pages that are never touched cost nothing, and copying costs page faults. So
	// a middling slice grows fourfold; a huge one would overdraw the query's memory.
	const middling, huge = 1 << 17, 1 << 23
	factor := 2
	var one T
	if size := len(s) * int(unsafe.Sizeof(one)); size >= middling && size < huge {
		factor = 4
	}
	larger := Make[T](max(factor*len(s), len(s)+extra, smallest))[:len(s)]
	copy(larger, s)
	return larger
}
