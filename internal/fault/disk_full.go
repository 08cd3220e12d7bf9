package fault

import (
	"errors"
	"runtime"
	"strings"
	"syscall"
)

// OutOfSpace reports whether a write failed because the disk was full, or a quota or
// the limit on file size was reached.
func OutOfSpace(err error) bool {
	causes := []error{syscall.ENOSPC, syscall.EDQUOT, syscall.EFBIG}
	if runtime.GOOS == "windows" {
		const handleDiskFull, diskFull = 39, 112
		causes = append(causes, syscall.Errno(handleDiskFull), syscall.Errno(diskFull))
	}
	for _, cause := range causes {
		// When bbolt fails to grow its file, it keeps only the text of the underlying error.
		if errors.Is(err, cause) || strings.HasSuffix(err.Error(), cause.Error()) {
			return true
		}
	}
	return false
}
