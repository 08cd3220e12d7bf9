package fault

import (
	"errors"
	"runtime"
	"strings"
	"syscall"
)

// OutOfSpace reports whether a write failed because the disk, a quota or the file's size limit was full.
func OutOfSpace(err error) bool {
	causes := []error{syscall.ENOSPC, syscall.EDQUOT, syscall.EFBIG}
	if runtime.GOOS == "windows" {
		const handleDiskFull, diskFull = 39, 112
		causes = append(causes, syscall.Errno(handleDiskFull), syscall.Errno(diskFull))
	}
	for _, cause := range causes {
		// bbolt keeps only the text of an error in growing the file.
		if errors.Is(err, cause) || strings.HasSuffix(err.Error(), cause.Error()) {
			return true
		}
	}
	return false
}
