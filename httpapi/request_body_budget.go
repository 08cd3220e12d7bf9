package httpapi

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/ddbd/ddbd/internal/fault"
)

const (
	// smallBodyBytes is the size up to which a body is not charged to the budget and never waits.
	// Such a body takes no more memory than its connection does.
	smallBodyBytes = 32 << 10
	// minBodyBudget is the smallest budget, so that a small http.max_body does not make requests
	// wait for each other.
	minBodyBudget = 64 << 20
	// A batch load larger than smallLoadBytes needs tens of megabytes of buffers while it is
	// stored, so at most maxLargeLoads such loads are stored at once.
	smallLoadBytes = 1 << 20
	maxLargeLoads  = 4
)

// bodyBudget bounds the total memory of the request bodies that the server holds. A body is charged
// as its bytes arrive, so a client that announces a body and never sends it costs nothing.
type bodyBudget struct {
	maxBytes int64
	maxWait  time.Duration
	reserved atomic.Int64
	// overdraft is a semaphore that lets one request at a time exceed maxBytes. Without it, partly
	// read bodies could use up the budget and then all wait for each other.
	overdraft chan struct{}
	// loadSlots is a semaphore with one slot for each large batch load that is being stored.
	loadSlots chan struct{}
}

func newBodyBudget(maxBody int64, maxWait time.Duration) *bodyBudget {
	return &bodyBudget{
		maxBytes:  max(maxBody, minBodyBudget),
		maxWait:   maxWait,
		overdraft: make(chan struct{}, 1),
		loadSlots: make(chan struct{}, maxLargeLoads),
	}
}

// reservation is one request's share of a bodyBudget. It is held until release is called.
type reservation struct {
	budget *bodyBudget
	bytes  int64
	// semaphore is the budget's overdraft or loadSlots if the request holds a slot in either, and
	// nil otherwise.
	semaphore chan struct{}
}

// grow raises the reservation to a total of bytes. If the budget is used up, it waits up to maxWait
// for room or for the overdraft.
func (r *reservation) grow(ctx context.Context, bytes int64) error {
	if bytes <= smallBodyBytes || r.semaphore != nil || r.tryGrow(bytes) {
		return nil
	}
	retry := time.Tick(20 * time.Millisecond)
	expired := time.After(r.budget.maxWait)
	for !r.tryGrow(bytes) {
		select {
		case r.budget.overdraft <- struct{}{}:
			r.semaphore = r.budget.overdraft
			return nil
		case <-retry:
		case <-expired:
			return fault.New(fault.Overloaded, "other large bodies have filled the memory for them (twice http.max_body) for %v; try again later", r.budget.maxWait)
		case <-ctx.Done():
			return fault.From(ctx.Err())
		}
	}
	return nil
}

func (r *reservation) tryGrow(bytes int64) bool {
	more := bytes - r.bytes
	if r.budget.reserved.Add(more) > r.budget.maxBytes {
		r.budget.reserved.Add(-more)
		return false
	}
	r.bytes = bytes
	return true
}

// acquireLoadSlot waits until a batch load of the given size may be stored. It is called once the
// whole body has been spooled to disk, so a slow upload holds no slot.
func (r *reservation) acquireLoadSlot(ctx context.Context, bytes int64) error {
	if bytes <= smallLoadBytes || r.semaphore != nil {
		return nil
	}
	select {
	case r.budget.loadSlots <- struct{}{}:
		r.semaphore = r.budget.loadSlots
		return nil
	case <-ctx.Done():
		return fault.From(ctx.Err())
	}
}

// release returns the reserved bytes and any slot to the budget. It may be called more than once.
func (r *reservation) release() {
	if r.bytes > 0 {
		r.budget.reserved.Add(-r.bytes)
	}
	if r.semaphore != nil {
		<-r.semaphore
	}
	r.bytes = 0
	r.semaphore = nil
}
