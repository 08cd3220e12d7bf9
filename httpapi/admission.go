package httpapi

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
)

// gate lets a number of queries be evaluated at once, and more wait in the order that they came.
type gate struct {
	places   chan struct{}
	maxQueue int64
	queued   atomic.Int64
}

func newGate(concurrency, queue int) *gate {
	return &gate{places: make(chan struct{}, concurrency), maxQueue: int64(queue)}
}

// enter waits for a place, but no longer than patience. After nil, leave must be called.
func (g *gate) enter(ctx context.Context, patience time.Duration) error {
	select {
	case g.places <- struct{}{}:
		return nil
	default:
	}
	if !g.joinQueue() {
		return fault.New(fault.Overloaded, "the server is full, with %d running (query.concurrency) and %d waiting (query.queue); try again later",
			cap(g.places), g.maxQueue)
	}
	defer g.queued.Add(-1)
	select {
	case g.places <- struct{}{}:
		return nil
	case <-time.After(patience):
		return fault.New(fault.Overloaded, "the query waited for its whole time limit of %v, behind %d running (query.concurrency); try again later",
			patience, cap(g.places))
	case <-ctx.Done():
		return meter.Stopped(ctx)
	}
}

func (g *gate) joinQueue() bool {
	for n := g.queued.Load(); n < g.maxQueue; n = g.queued.Load() {
		if g.queued.CompareAndSwap(n, n+1) {
			return true
		}
	}
	return false
}

func (g *gate) leave() { <-g.places }

// evaluate calls ask once the query is admitted, with a context that ends at its time limit.
// That is a deadline, by which an explanation paces itself.
func (s *Server) evaluate(f *flight, timeout time.Duration, ask func(context.Context) error) error {
	if err := s.gate.enter(f.ctx, timeout); err != nil {
		s.metrics.queryEnded(err)
		return err
	}
	start := time.Now()
	f.running.Store(true)
	ctx, cancel := context.WithTimeoutCause(f.ctx, timeout, s.timedOut(timeout))
	err := meter.WithCause(ctx, s.guard(f.exchange, func() error { return ask(ctx) }))
	cancel()
	f.elapsed = time.Since(start)
	f.account.Rest()
	s.metrics.queryEnded(err)
	s.metrics.querySeconds.Observe(f.elapsed.Seconds())
	s.gate.leave()

	if slow := s.settings.Log.SlowQuery; slow > 0 && f.elapsed >= slow {
		s.log.Warn("slow query", "id", f.exchange.id, "query", f.shortGoal(), "outcome", outcomeOf(err),
			"elapsed_ms", milliseconds(f.elapsed), "queued_ms", milliseconds(start.Sub(f.started)), "client", f.client)
	}
	return err
}

func (s *Server) timedOut(timeout time.Duration) error {
	if most := s.settings.Query.Timeout; timeout < most {
		return fault.New(fault.Timeout, "the query reached the time limit of %v that its request set (query.timeout is %v)", timeout, most)
	}
	return fault.New(fault.Timeout, "the query reached its time limit of %v (query.timeout)", timeout)
}
