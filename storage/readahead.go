package storage

import (
	"sync"

	bolt "go.etcd.io/bbolt"
)

// readAheadWords is the size from which a relation is worth reading ahead in. The
// system may read megabytes at a time, which would slow a query that needs one page.
const readAheadWords = 1 << 17

// readAhead has the system read ahead in the memory map for as long as any
// transaction is scanning. Otherwise bbolt's advice of random access holds, under
// which each page that is not in the file cache is a separate read from the disk.
type readAhead struct {
	mu       sync.Mutex
	scanners int
	bytes    int64 // the length of the advised range
}

// start must be paired with a stop before tx ends, since the map may move after that.
func (r *readAhead) start(tx *bolt.Tx) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.scanners++
	if tx.Size() > r.bytes {
		r.bytes = tx.Size()
		adviseReadAhead(tx.DB(), r.bytes, true)
	}
}

func (r *readAhead) stop(tx *bolt.Tx) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.scanners--
	if r.scanners == 0 {
		adviseReadAhead(tx.DB(), r.bytes, false)
		r.bytes = 0
	}
}

// expectScan says that much of a relation is about to be read. If the relation is
// large, read-ahead stays on until the Snapshot closes.
func (s *Snapshot) expectScan(d *descriptor) {
	if !s.scanning && int64(d.count)*int64(d.indicator.Arity) >= readAheadWords {
		s.scanning = true
		s.store.readAhead.start(s.tx)
	}
}
