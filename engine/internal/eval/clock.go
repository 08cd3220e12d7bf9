package eval

import (
	"time"

	"github.com/ddbd/ddbd/internal/rule"
)

// Clock is the time of one query. It does not advance while the query runs.
type Clock struct {
	now      time.Time
	readWith rule.ClockPrecision
}

// NewClock returns a Clock that shows now or, if that is the zero Time, the present.
func NewClock(now time.Time) Clock {
	if now.IsZero() {
		now = time.Now()
	}
	return Clock{now: now.UTC()}
}

// Read returns the time in UTC, rounded down to a precision. Everything that makes an answer depend on
// the time goes through Read: the built-in predicates, and the stamps of cached tables.
func (c *Clock) Read(precision rule.ClockPrecision) time.Time {
	c.readWith = max(c.readWith, precision)
	return c.now.Truncate(precision.Interval())
}

// ReadWith returns the finest precision that Read has been asked for. The query's answers hold for as
// long as the time is the same to that precision, and at any time if it is rule.NoClock.
func (c *Clock) ReadWith() rule.ClockPrecision { return c.readWith }
