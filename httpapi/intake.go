package httpapi

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/ddbd/ddbd/internal/fault"
)

const (
	// freeBody costs no more than its connection does, and is never held up.
	freeBody = 32 << 10
	// leastIntake keeps a small http.max_body from making requests wait for each other.
	leastIntake = 64 << 20
	// Loads beyond smallLoad take buffers of tens of megabytes, so only largeLoads of them are stored at once.
	smallLoad  = 1 << 20
	largeLoads = 4
)

// intake bounds the memory of the bodies that requests hold. A body is charged
// as it arrives, so one that is announced and never sent takes nothing.
type intake struct {
	maxBytes int64
	patience time.Duration
	held     atomic.Int64
	// overdraft lets one request go beyond maxBytes. Without it, bodies that are
	// half read could wait for each other.
	overdraft chan struct{}
	loads     chan struct{}
}

func newIntake(maxBody int64, patience time.Duration) *intake {
	return &intake{
		maxBytes: max(maxBody, leastIntake), patience: patience,
		overdraft: make(chan struct{}, 1), loads: make(chan struct{}, largeLoads),
	}
}

// claim is what one request has of an intake, until the request ends.
type claim struct {
	intake *intake
	bytes  int64
	turn   chan struct{} // the overdraft or the loads, if it has a place there
}

// grow covers a body of so many bytes, and waits for room if need be.
func (c *claim) grow(ctx context.Context, bytes int64) error {
	if bytes <= freeBody || c.turn != nil || c.tryGrow(bytes) {
		return nil
	}
	retry, expired := time.Tick(20*time.Millisecond), time.After(c.intake.patience)
	for !c.tryGrow(bytes) {
		select {
		case c.intake.overdraft <- struct{}{}:
			c.turn = c.intake.overdraft
			return nil
		case <-retry:
		case <-expired:
			return fault.New(fault.Overloaded, "other large bodies have filled the memory for them (twice http.max_body) for %v; try again later", c.intake.patience)
		case <-ctx.Done():
			return fault.From(ctx.Err())
		}
	}
	return nil
}

func (c *claim) tryGrow(bytes int64) bool {
	if more := bytes - c.bytes; c.intake.held.Add(more) > c.intake.maxBytes {
		c.intake.held.Add(-more)
		return false
	}
	c.bytes = bytes
	return true
}

// awaitLoad waits until a load of so many bytes, which are on disk by now, may be stored.
func (c *claim) awaitLoad(ctx context.Context, bytes int64) error {
	if bytes <= smallLoad || c.turn != nil {
		return nil
	}
	select {
	case c.intake.loads <- struct{}{}:
		c.turn = c.intake.loads
		return nil
	case <-ctx.Done():
		return fault.From(ctx.Err())
	}
}

func (c *claim) release() {
	if c.bytes > 0 {
		c.intake.held.Add(-c.bytes)
	}
	if c.turn != nil {
		<-c.turn
	}
	c.bytes, c.turn = 0, nil
}
