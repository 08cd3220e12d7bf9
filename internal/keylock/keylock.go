// Package keylock provides one lock for each key, such as the name of a relation.
package keylock

import (
	"context"
	"sync"
)

// Hold identifies one acquisition of a lock. The channel is closed when the lock is
// released. Comparing two Holds of a key tells whether it has been released and locked
// again in between.
type Hold <-chan struct{}

// Locks is a set of locks. The zero value is ready to use, and takes memory only
// for the keys that are locked.
type Locks[K comparable] struct {
	holds sync.Map // from K to Hold
}

// Lock waits until it has the lock on key, or returns the error of ctx. The caller
// must call unlock exactly once.
func (l *Locks[K]) Lock(ctx context.Context, key K) (unlock func(), err error) {
	released := make(chan struct{})
	for {
		other, taken := l.holds.LoadOrStore(key, Hold(released))
		if !taken {
			return func() {
				l.holds.Delete(key)
				close(released)
			}, nil
		}
		select {
		case <-other.(Hold):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// Holder returns the current Hold on key, or nil if the key is not locked.
func (l *Locks[K]) Holder(key K) Hold {
	stored, _ := l.holds.Load(key)
	hold, _ := stored.(Hold)
	return hold
}
