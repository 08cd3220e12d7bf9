// Package meter stops a query that runs out of time or memory.
package meter

import (
	"context"
	"errors"

	"github.com/dustin/go-humanize"

	"github.com/ddbd/ddbd/internal/fault"
)

// checkInterval is the work between two checks: well under a millisecond.
const checkInterval = 1 << 13

// Meter counts the work of one query and now and then checks its limits. It
// ends the query by fault.Abort, so no rule can catch a limit.
type Meter struct {
	fuel     int
	ctx      context.Context
	maxBytes int64
	usage    func() int64
}

// New returns a Meter that stops when ctx is done or usage exceeds maxBytes.
func New(ctx context.Context, maxBytes int64, usage func() int64) *Meter {
	return &Meter{fuel: checkInterval, ctx: ctx, maxBytes: maxBytes, usage: usage}
}

// Tick counts one step of work.
func (m *Meter) Tick() { m.Spend(1) }

// Spend counts n steps of work.
func (m *Meter) Spend(n int) { m.SpendHolding(n, 0) }

// SpendHolding counts n steps of work by a caller that holds bytes which the
// usage does not include.
func (m *Meter) SpendHolding(n int, bytes int64) {
	if m.fuel -= n; m.fuel < 0 {
		m.Reserve(bytes)
	}
}

// Reserve checks the limits now, as if bytes more were already in use. Call it
// before one allocation whose size the query chooses.
func (m *Meter) Reserve(bytes int64) {
	m.fuel = checkInterval
	switch err := m.ctx.Err(); {
	case errors.Is(err, context.DeadlineExceeded):
		fault.Abort(fault.New(fault.Timeout, "the query reached its time limit (query.timeout)%.0w", err))
	case err != nil:
		fault.Abort(fault.New(fault.Cancelled, "the query was cancelled%.0w", err))
	case bytes < 0 || bytes > m.maxBytes-m.usage():
		fault.Abort(fault.New(fault.Resource, "the query needs more than its %s of memory (query.memory)",
			humanize.IBytes(uint64(m.maxBytes))))
	}
}
