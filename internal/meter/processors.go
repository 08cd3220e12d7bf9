package meter

import (
	"runtime"
	"time"
)

// quietTime is how long no other query must have started before one query may use every processor.
const quietTime = 250 * time.Millisecond

var processStart = time.Now()

// noteStart records that a query starts, and returns the time in nanoseconds since the process did.
func (b *Budget) noteStart() int64 {
	now := int64(time.Since(processStart))
	b.lastStart.Store(now)
	return now
}

// Processors returns the most processors that a query can ever use at once.
func (m *Meter) Processors() int {
	if m.account == nil {
		return runtime.GOMAXPROCS(0)
	}
	return int(m.account.budget.processors)
}

// Borrow returns how many more goroutines, up to wanted, the query may run beside its own until
// it calls Return. Only idle processors are lent, and one stays free while other queries arrive.
func (m *Meter) Borrow(wanted int) int {
	if m.account == nil {
		return min(wanted, m.Processors()-1)
	}
	b := m.account.budget
	available := b.processors
	if m.account.checks < longQueryChecks {
		available-- // for this query, which longQueries does not count yet
	}
	if last := b.lastStart.Load(); last > m.account.started && time.Since(processStart)-time.Duration(last) < quietTime {
		available--
	}
	for {
		busy := b.longQueries.Load()
		lent := max(min(int32(wanted), available-busy), 0)
		if b.longQueries.CompareAndSwap(busy, busy+lent) {
			return int(lent)
		}
	}
}

// Return gives back processors that Borrow has lent.
func (m *Meter) Return(borrowed int) {
	if m.account != nil {
		m.account.budget.longQueries.Add(int32(-borrowed))
	}
}
