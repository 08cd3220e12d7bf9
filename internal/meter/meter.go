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
	account  *Account // nil if the query shares no Budget
}

// New returns a Meter that stops when ctx is done or usage exceeds maxBytes.
func New(ctx context.Context, maxBytes int64, usage func() int64) *Meter {
	return &Meter{fuel: checkInterval, ctx: ctx, maxBytes: maxBytes, usage: usage}
}

// Share makes the Meter book its usage in a Budget too, on the given Account.
func (m *Meter) Share(budget *Budget, account *Account) {
	m.account, account.budget = account, budget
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
// before one allocation whose size the query chooses. It stays out of line, so that Spend is inlined.
//
//go:noinline
func (m *Meter) Reserve(bytes int64) {
	m.fuel = checkInterval
	if err := m.check(bytes); err != nil {
		fault.Abort(err)
	}
}

func (m *Meter) check(bytes int64) error {
	if err := Stopped(m.ctx); err != nil {
		return err
	}
	usage, unsent := m.usage(), int64(0)
	if m.account != nil {
		unsent = m.account.Unsent.Load()
	}
	if bytes < 0 || bytes > m.maxBytes-usage-unsent {
		return m.exceeded(unsent)
	}
	if m.account == nil {
		return nil
	}
	m.account.takeTurns()
	return m.account.book(usage + unsent + bytes)
}

func (m *Meter) exceeded(unsent int64) error {
	err := fault.New(fault.Resource, "the query needs more than its %s of memory (query.memory)", size(m.maxBytes))
	if unsent > m.maxBytes/4 {
		return fault.New(fault.Resource, "%w, of which %s is answers that the client has yet to read", err, size(unsent))
	}
	return err
}

// Stopped returns why a query with this context must stop, or nil. A context
// whose cause is a *fault.Error stops it with that one.
func Stopped(ctx context.Context) error {
	err := ctx.Err()
	if err == nil {
		return nil
	}
	if cause, ok := errors.AsType[*fault.Error](context.Cause(ctx)); ok {
		return cause
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return fault.New(fault.Timeout, "the query reached its time limit (query.timeout)%.0w", err)
	}
	return fault.New(fault.Cancelled, "the query was cancelled%.0w", err)
}

// WithCause returns err or, if that only says that ctx is done, the *fault.Error that ended ctx.
func WithCause(ctx context.Context, err error) error {
	if err == nil || ctx.Err() == nil || !errors.Is(err, ctx.Err()) {
		return err
	}
	if cause, ok := errors.AsType[*fault.Error](context.Cause(ctx)); ok {
		return cause
	}
	return err
}

func size(bytes int64) string { return humanize.IBytes(uint64(bytes)) }
