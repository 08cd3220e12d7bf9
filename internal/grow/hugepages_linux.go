package grow

import (
	"syscall"
	"unsafe"
)

// adviseHugePages asks the kernel to back a range of memory with huge pages. A refusal
// is ignored, since small pages are only slower.
func adviseHugePages(start unsafe.Pointer, size int) {
	_ = syscall.Madvise(unsafe.Slice((*byte)(start), size), syscall.MADV_HUGEPAGE)
}
