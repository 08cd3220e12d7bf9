package explain

import "time"

// budget bounds what a request spends on reasons that are shorter or deeper than the first
// that it finds. It counts goals walked, not time, so that the outcome is repeatable.
type budget struct {
	work int // that is left
	// gaveUp says that a search was cut off.
	gaveUp bool
	// Past hurry, unless that is zero, nothing more is spent, so that the time limit is kept.
	hurry   time.Time
	hurried bool
	// mostRecursion bounds the untabled recursive calls, which each level of a proof makes again.
	mostRecursion int
}

const (
	mostWork     = 2_000_000
	bytesPerWork = 500
	// What one walk may spend beyond need: usually, and once the work has run out.
	usualAllowance = 100_000
	leastAllowance = 100
)

func newBudget(request Request) budget {
	return budget{work: int(min(mostWork, request.Memory/bytesPerWork)), hurry: request.SearchDeadline}
}

// spend counts a unit of work.
func (b *budget) spend() {
	const clockInterval = 1 << 10
	if b.work--; b.work%clockInterval == 0 && !b.hurry.IsZero() && time.Now().After(b.hurry) {
		b.work, b.hurried = min(b.work, 0), true
	}
}

// allowance returns what a walk may spend beyond need.
func (b *budget) allowance(unbounded bool) int {
	if unbounded {
		return max(b.work, leastAllowance)
	}
	return max(min(b.work, usualAllowance), leastAllowance)
}

// leastWork returns the work at which a search for so many nodes stops. What is
// shown is worth a little even when the work has run out.
func (b *budget) leastWork(nodes int) int {
	const workPerNode = 10
	if b.hurried {
		return 0
	}
	return min(b.work-workPerNode*nodes, 0)
}

// allowRecursion follows the query itself, and allows several times what that took.
func (e *Explainer) allowRecursion() {
	const least, times = 10_000_000, 8
	_, calls := e.machine.Recursion()
	e.mostRecursion = max(least, times*calls)
}

// tooCostly reports whether there is no more time to derive a claim of an untabled recursion.
func (e *Explainer) tooCostly(c *claim) bool {
	if c.expanded || c.predicate == nil || !e.mayNotReturn(c.predicate) {
		return false
	}
	_, calls := e.machine.Recursion()
	return calls > e.mostRecursion || !e.hurry.IsZero() && time.Now().After(e.hurry)
}
