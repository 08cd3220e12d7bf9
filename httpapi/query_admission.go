package httpapi

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
)

// queryLimiter bounds how many queries are evaluated at once. Further queries wait in a bounded
// queue, in order of arrival.
type queryLimiter struct {
	// slots holds one element for each query that is being evaluated.
	slots    chan struct{}
	maxQueue int64
	queued   atomic.Int64
}

func newQueryLimiter(concurrency, queue int) *queryLimiter {
	return &queryLimiter{slots: make(chan struct{}, concurrency), maxQueue: int64(queue)}
}

// acquire waits up to maxWait for a slot. If it returns nil, the caller must call release.
func (l *queryLimiter) acquire(ctx context.Context, maxWait time.Duration) error {
	select {
	case l.slots <- struct{}{}:
		return nil
	default:
	}
	if !l.joinQueue() {
		return fault.New(fault.Overloaded, "the server is full, with %d running (query.concurrency) and %d waiting (query.queue); try again later",
			cap(l.slots), l.maxQueue)
	}
	defer l.queued.Add(-1)
	select {
	case l.slots <- struct{}{}:
		return nil
	case <-time.After(maxWait):
		return fault.New(fault.Overloaded, "the query waited for its whole time limit of %v, behind %d running (query.concurrency); try again later",
			maxWait, cap(l.slots))
	case <-ctx.Done():
		return meter.Stopped(ctx)
	}
}

// joinQueue counts one more waiting query, or reports false if the queue is full.
func (l *queryLimiter) joinQueue() bool {
	for n := l.queued.Load(); n < l.maxQueue; n = l.queued.Load() {
		if l.queued.CompareAndSwap(n, n+1) {
			return true
		}
	}
	return false
}

func (l *queryLimiter) release() { <-l.slots }

// evaluate waits for a slot, calls run, and records the outcome in the metrics and the slow-query
// log. The timeout applies separately to the wait and to run. The context that run receives carries
// the timeout as a deadline, because the engine reads the deadline to finish an explanation in
// time.
func (s *Server) evaluate(query *runningQuery, timeout time.Duration, run func(context.Context) error) error {
	if err := s.limiter.acquire(query.ctx, timeout); err != nil {
		s.metrics.recordOutcome(err)
		return err
	}
	start := time.Now()
	query.running.Store(true)
	ctx, cancel := context.WithTimeoutCause(query.ctx, timeout, s.timeoutError(timeout))
	err := s.recoverPanic(query.exchange, func() error { return run(ctx) })
	err = meter.WithCause(ctx, err)
	cancel()
	query.elapsed = time.Since(start)
	query.account.EndEvaluation()
	s.metrics.recordOutcome(err)
	s.metrics.querySeconds.Observe(query.elapsed.Seconds())
	s.limiter.release()

	if slow := s.settings.Log.SlowQuery; slow > 0 && query.elapsed >= slow {
		s.log.Warn("slow query", "id", query.exchange.id, "query", query.shortGoal(), "outcome", outcomeOf(err),
			"elapsed_ms", milliseconds(query.elapsed), "queued_ms", milliseconds(start.Sub(query.started)), "client", query.client)
	}
	return err
}

// timeoutError returns the error for a query that ran out of time. It says whether the request or
// the server's settings chose the limit.
func (s *Server) timeoutError(timeout time.Duration) error {
	if limit := s.settings.Query.Timeout; timeout < limit {
		return fault.New(fault.Timeout, "the query reached the time limit of %v that its request set (query.timeout is %v)", timeout, limit)
	}
	return fault.New(fault.Timeout, "the query reached its time limit of %v (query.timeout)", timeout)
}
