package storage

import (
	"cmp"
	"sync"

	bolt "go.etcd.io/bbolt"
)

// readAheadWords is the size of the smallest relation whose scans turn read-ahead on.
// The system may read megabytes at a time, which would slow a query that needs few
// pages.
const readAheadWords = 1 << 17

// readAhead keeps the operating system's read-ahead on for the memory map while any
// transaction is scanning. At other times the map has bbolt's MADV_RANDOM, under which
// each page that is not cached is a separate read from the disk.
type readAhead struct {
	mu       sync.Mutex
	scanners int
	bytes    int64 // how much of the map has read-ahead on
}

// start registers tx as a scanner. The caller must call stop before tx ends, because
// the map may move once no transaction is open.
func (r *readAhead) start(tx *bolt.Tx) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.scanners++
	if tx.Size() > r.bytes {
		r.bytes = tx.Size()
		adviseReadAhead(tx.DB(), r.bytes, true)
	}
}

// stop undoes one start, and turns read-ahead off after the last scanner.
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
func (s *Snapshot) expectScan(desc *descriptor) {
	s = cmp.Or(s.trunk, s)
	if !s.scanning && desc.words() >= readAheadWords {
		s.scanning = true
		s.store.readAhead.start(s.tx)
	}
}
