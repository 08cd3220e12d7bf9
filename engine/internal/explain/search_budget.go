package explain

import (
	"time"

	"github.com/ddbd/ddbd/internal/rule"
)

// budget bounds the optional work of a request: looking for smaller proofs than the first one
// found, and for more of the ways in which a false goal fails. A unit of work is roughly one goal
// or one solution. Counting work and not time makes explanations repeatable, unless the deadline
// passes.
type budget struct {
	// remaining is the work that is left. It goes negative, because necessary work is never refused.
	remaining int
	// searchCutOff records that a search ran out of work, so a proof may not be the smallest.
	searchCutOff bool
	// deadline, unless it is zero, is when all remaining work is forfeited.
	deadline time.Time
	// expired records that spend has seen the deadline pass.
	expired bool
	// maxRecursiveCalls bounds the machine's calls of untabled recursive predicates. Explaining
	// each level of such a recursion runs all deeper levels again, which takes quadratic time.
	maxRecursiveCalls int
}

const (
	maxWork = 2_000_000
	// bytesPerWork estimates the memory that a unit of work retains.
	bytesPerWork = 500
	// An allowance is the optional work that a single walker, which interprets the clauses of one
	// call, may do. It is defaultAllowance while the budget lasts, and minAllowance afterwards.
	defaultAllowance = 100_000
	minAllowance     = 100
)

func newBudget(request Request) budget {
	return budget{remaining: int(min(maxWork, request.Memory/bytesPerWork)), deadline: request.SearchDeadline}
}

// spend counts one unit of work, and checks the deadline now and then.
func (b *budget) spend() {
	const clockInterval = 1 << 10
	b.remaining--
	if b.remaining%clockInterval == 0 && b.pastDeadline() {
		b.remaining = min(b.remaining, 0)
		b.expired = true
	}
}

func (b *budget) pastDeadline() bool { return !b.deadline.IsZero() && time.Now().After(b.deadline) }

// allowance returns the optional work that one walker may do. With wholeBudget, that is all the work that remains.
func (b *budget) allowance(wholeBudget bool) int {
	if wholeBudget {
		return max(b.remaining, minAllowance)
	}
	return max(min(b.remaining, defaultAllowance), minAllowance)
}

// floor returns the value of remaining below which a search must stop. Until the deadline, a search
// gets a little work for each node that its tree may show, even if that overdraws the budget.
func (b *budget) floor(maxNodes int) int {
	const workPerNode = 10
	if b.expired {
		return 0
	}
	return min(b.remaining-workPerNode*maxNodes, 0)
}

// allowRecursion sets maxRecursiveCalls from the number of such calls that the query itself made.
func (b *budget) allowRecursion(queryCalls int) {
	const minCalls, factor = 10_000_000, 8
	b.maxRecursiveCalls = max(minCalls, factor*queryCalls)
}

// tooCostlyToExpand reports whether expanding an outcome may run an untabled recursion
// for which the budget has no calls or no time left.
func (e *Explainer) tooCostlyToExpand(target *outcome) bool {
	return !target.expanded && e.tooCostlyToWalk(target.call.predicate)
}

// tooCostlyToWalk is tooCostlyToExpand for a call of a predicate, which is nil for a compound goal.
func (e *Explainer) tooCostlyToWalk(predicate *rule.Predicate) bool {
	if predicate == nil || !e.mayNotReturn(predicate) {
		return false
	}
	_, calls := e.machine.Recursion()
	return calls > e.budget.maxRecursiveCalls || e.budget.pastDeadline()
}
