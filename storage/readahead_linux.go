package storage

import (
	"syscall"

	bolt "go.etcd.io/bbolt"
)

// adviseReadAhead turns read-ahead on or off for the start of the memory map. The
// caller has a transaction open. A failure costs only speed.
func adviseReadAhead(db *bolt.DB, bytes int64, on bool) {
	advice := syscall.MADV_RANDOM
	if on {
		advice = syscall.MADV_NORMAL
	}
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, db.Info().Data, uintptr(bytes), uintptr(advice))
}
