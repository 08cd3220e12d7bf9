// Package meter stops a query that runs out of time or memory.
package meter

import (
	"context"
	"errors"

	"github.com/dustin/go-humanize"

	"github.com/ddbd/ddbd/internal/fault"
)

// checkInterval is the number of steps of work between two checks of the limits. That
// many steps take well under a millisecond.
const checkInterval = 1 << 13

// Meter counts the work of one query and periodically checks its time and memory
// limits. It ends the query through fault.Abort, so no rule can catch the error.
type Meter struct {
	stepsUntilCheck int
	stepsBefore     int64  // those counted up to the last check
	delegate        func() // if not nil, it checks the limits in place of the fields below
	ctx             context.Context
	maxBytes        int64
	usage           func() int64
	lastUsage       int64
	account         *Account // nil if the query shares no Budget
}

// New returns a Meter that stops when ctx is done or usage exceeds maxBytes.
func New(ctx context.Context, maxBytes int64, usage func() int64) *Meter {
	return &Meter{stepsUntilCheck: checkInterval, ctx: ctx, maxBytes: maxBytes, usage: usage}
}

// NewDelegate returns a Meter that only counts, and calls check where another would check its limits.
func NewDelegate(check func()) *Meter { return &Meter{stepsUntilCheck: checkInterval, delegate: check} }

// Share makes the Meter book its usage in a Budget too, on the given Account.
func (m *Meter) Share(budget *Budget, account *Account) {
	m.account = account
	account.budget = budget
	account.started = budget.noteStart()
}

// Steps returns the work counted so far.
func (m *Meter) Steps() int64 { return m.stepsBefore + int64(checkInterval-m.stepsUntilCheck) }

// Room returns how much more memory the query could use at the last check.
func (m *Meter) Room() int64 { return m.maxBytes - m.lastUsage }

// Tick counts one step of work.
func (m *Meter) Tick() { m.Spend(1) }

// Spend counts n steps of work.
func (m *Meter) Spend(n int) { m.SpendHolding(n, 0) }

// SpendHolding counts n steps of work. bytes is memory that the caller holds and the
// Meter's usage function does not include; it is added if the limits are checked.
func (m *Meter) SpendHolding(n int, bytes int64) {
	m.stepsUntilCheck -= n
	if m.stepsUntilCheck < 0 {
		m.Reserve(bytes)
	}
}

// Reserve checks the limits now, as if bytes more were already in use. Call it before
// an allocation whose size the query controls. It is not inlined, so that Spend stays
// small enough to be.
//
//go:noinline
func (m *Meter) Reserve(bytes int64) {
	m.stepsBefore = m.Steps()
	m.stepsUntilCheck = checkInterval
	if m.delegate != nil {
		m.delegate()
	} else if err := m.check(bytes); err != nil {
		fault.Abort(err)
	}
}

func (m *Meter) check(bytes int64) error {
	if err := Stopped(m.ctx); err != nil {
		return err
	}
	usage := m.usage()
	m.lastUsage = usage
	var unsent int64
	if m.account != nil {
		unsent = m.account.Unsent.Load()
	}
	if bytes < 0 || bytes > m.maxBytes-usage-unsent {
		return m.exceeded(unsent)
	}
	if m.account == nil {
		return nil
	}
	m.account.yieldIfBusy()
	return m.account.book(usage + unsent + bytes)
}

func (m *Meter) exceeded(unsent int64) error {
	err := fault.New(fault.Resource, "the query needs more than its %s of memory (query.memory)", formatBytes(m.maxBytes))
	if unsent > m.maxBytes/4 {
		return fault.New(fault.Resource, "%w, of which %s is answers that the client has yet to read", err, formatBytes(unsent))
	}
	return err
}

// Stopped returns the error with which a query must stop because ctx is done, or nil if
// ctx is not done. If the context's cause is a *fault.Error, that is the error.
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

// WithCause returns the *fault.Error that ended ctx, if there is one and err merely
// wraps ctx.Err(). Otherwise it returns err.
func WithCause(ctx context.Context, err error) error {
	if err == nil || ctx.Err() == nil || !errors.Is(err, ctx.Err()) {
		return err
	}
	if cause, ok := errors.AsType[*fault.Error](context.Cause(ctx)); ok {
		return cause
	}
	return err
}

func formatBytes(bytes int64) string { return humanize.IBytes(uint64(bytes)) }
