package keylock

import (
	"context"
	"errors"
	"sync"
	"testing"
)

func TestOneHolderForEachKey(t *testing.T) {
	var locks Locks[int]
	var counts [2]int
	var workers sync.WaitGroup
	for worker := range 8 {
		workers.Go(func() {
			for range 100 {
				unlock, err := locks.Lock(t.Context(), worker%2)
				if err != nil {
					t.Error(err)
					return
				}
				counts[worker%2]++
				unlock()
			}
		})
	}
	workers.Wait()
	if counts != [2]int{400, 400} || locks.Holder(0) != nil {
		t.Errorf("the counts are %v, and the holder is %v", counts, locks.Holder(0))
	}
}

func TestWaitEndsWithItsContext(t *testing.T) {
	var locks Locks[string]
	unlock, _ := locks.Lock(t.Context(), "a")
	hold := locks.Holder("a")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := locks.Lock(ctx, "a"); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	unlock()
	<-hold
}
