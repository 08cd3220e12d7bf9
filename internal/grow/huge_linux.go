package grow

import (
	"syscall"
	"unsafe"
)

// adviseHugePages is only advice: where it is refused, small pages work as well.
func adviseHugePages(start unsafe.Pointer, size int) {
	_ = syscall.Madvise(unsafe.Slice((*byte)(start), size), syscall.MADV_HUGEPAGE)
}
