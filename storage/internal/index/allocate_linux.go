package index

import (
	"syscall"
	"unsafe"
)

// Allocate returns n zero values for an Index. It asks for huge pages, since
// faulting in small ones costs more than decoding the rows that fill them.
func Allocate[T any](n int) []T {
	const hugePage = 2 << 20
	values := make([]T, n)
	var one T
	if size := n * int(unsafe.Sizeof(one)); size >= 2*hugePage {
		// This is only advice: where it is refused, small pages work as well.
		_ = syscall.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), size), syscall.MADV_HUGEPAGE)
	}
	return values
}
