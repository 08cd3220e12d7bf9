package rule

import (
	"time"

	"github.com/ddbd/ddbd/internal/term"
)

// ClockPrecision says how finely a predicate's answers depend on the time of the query.
type ClockPrecision uint8

// The precisions, from the coarsest to the finest.
const (
	NoClock ClockPrecision = iota
	ToTheDay
	ToTheSecond
	ToTheMicrosecond
)

// Interval returns the time between two readings that differ.
func (p ClockPrecision) Interval() time.Duration {
	return [...]time.Duration{ToTheDay: 24 * time.Hour, ToTheSecond: time.Second, ToTheMicrosecond: time.Microsecond}[p]
}

// clockReaders lists the built-in predicates that read the clock.
var clockReaders = map[term.Indicator]ClockPrecision{
	{Name: "today", Arity: 1}: ToTheDay, {Name: "now", Arity: 1}: ToTheSecond, {Name: "get_time", Arity: 1}: ToTheMicrosecond,
}

// Clock returns the finest precision with which a call can read the clock, apart from goals that are
// called through call/N.
func (p *Predicate) Clock() ClockPrecision {
	switch {
	case p.Origin == Builtin:
		return clockReaders[p.Indicator]
	case p.Basis != nil:
		return p.Basis.Clock
	}
	return NoClock
}
