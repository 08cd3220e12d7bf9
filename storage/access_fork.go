package storage

import (
	"sync"

	"github.com/ddbd/ddbd/internal/value"
)

// Fork returns an Access for the same lookups that another goroutine may use. The
// caller must hold lock. While any fork is in use, only a holder of lock may touch the
// original or anything else of the Snapshot.
//
// A fork takes no lock while its in-memory index answers the key. For everything else
// it takes lock itself, so its Rows, More and Expect must be called without it.
func (a *Access) Fork(lock *sync.Mutex) *Access {
	if a.original != nil {
		return a.original.Fork(lock)
	}
	if a.overlay != nil {
		own := *a.overlay
		if own.base != nil {
			own.base = own.base.Fork(lock)
		}
		return &Access{overlay: &own}
	}
	// Lookups write to the key, so spare capacity keeps the keys of different forks out
	// of each other's cache lines.
	const paddingWords = 16
	fork := &Access{
		original:     a,
		lock:         lock,
		keyPositions: a.keyPositions,
		key:          make([]value.Word, len(a.key), len(a.key)+paddingWords),
	}
	fork.adoptIndex()
	return fork
}

// adoptIndex gives a fork the index of its original. Forks find and build indexes only
// through the original, so this is also how they get each other's. The caller must hold
// a.lock.
func (a *Access) adoptIndex() {
	a.index = a.original.index
	a.stale = a.original.stale
	a.fastPath = a.original.fastPath
}

func (a *Access) rowsFromOriginal(key []value.Word) (rows []value.Word, more Cursor, err error) {
	a.lock.Lock()
	defer a.lock.Unlock()
	rows, more, err = a.original.Rows(key)
	a.adoptIndex()
	return rows, more, err
}

func (a *Access) moreFromOriginal(cursor Cursor) (rows []value.Word, more Cursor, err error) {
	a.lock.Lock()
	defer a.lock.Unlock()
	return a.original.More(cursor)
}

func (a *Access) expectInOriginal(lookups float64) error {
	a.lock.Lock()
	defer a.lock.Unlock()
	err := a.original.Expect(lookups)
	a.adoptIndex()
	return err
}
