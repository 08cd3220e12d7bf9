package engine

import (
	"context"
	"sync"
)

// nameLocks has a lock for every name, and keeps nothing for those that are free.
type nameLocks struct {
	held sync.Map // from a name to a channel that is closed at its release
}

func (l *nameLocks) lock(ctx context.Context, name string) (unlock func(), err error) {
	mine := make(chan struct{})
	for {
		other, taken := l.held.LoadOrStore(name, mine)
		if !taken {
			return func() {
				l.held.Delete(name)
				close(mine)
			}, nil
		}
		select {
		case <-other.(chan struct{}):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}
