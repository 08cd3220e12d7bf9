package storage

import (
	"syscall"

	bolt "go.etcd.io/bbolt"
)

// adviseReadAhead turns read-ahead on or off for the first bytes of the memory map. The
// caller must have a transaction open, so that the map cannot move. A failure is
// ignored, since it costs only speed.
func adviseReadAhead(db *bolt.DB, bytes int64, on bool) {
	advice := syscall.MADV_RANDOM
	if on {
		advice = syscall.MADV_NORMAL
	}
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, db.Info().Data, uintptr(bytes), uintptr(advice))
}
