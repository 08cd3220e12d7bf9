package eval

import (
	"maps"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
)

// maxJoinChecks bounds the joins that are repeated for one table.
const maxJoinChecks = 16

// CheckJoin adds to Warnings if the join of a lattice argument proves not to be idempotent. It has
// just joined offered into row, which table t has not yet been given. Joining the same value
// again must then change nothing.
func (c *Context) CheckJoin(family *Family, t tabling.Table, argument int, offered value.Word, row []value.Word) {
	predicate := family.Pattern.Predicate
	mode := predicate.Modes[argument]
	column := family.Pattern.Places[argument]
	joined := row[column]
	if joined == offered || family.joinChecks[t] == maxJoinChecks || mode.Join.Reach&(rule.ReachesTable|rule.ReachesUnknown) != 0 {
		return
	}
	if best := c.Space.Best(t, row); best == nil || joined == best[column] {
		return
	}
	if family.joinChecks == nil {
		family.joinChecks = map[tabling.Table]int{}
	}
	family.joinChecks[t]++
	again := joined
	// The query did not ask for this call, so an error in it is not the query's.
	_ = c.Dispatcher.Solve(mode.Join, []value.Word{joined, offered, value.None}, func(solution []value.Word) bool {
		again = solution[2]
		return false
	})
	// A set that is kept as an unsorted list may come back in another order.
	if again == joined || again.Open() || maps.Equal(c.countLeaves(again), c.countLeaves(joined)) {
		return
	}
	if warning := compile.JoinWarning(predicate.Indicator, mode.Name); !slices.Contains(c.Warnings, warning) {
		c.Warnings = append(c.Warnings, warning)
	}
}

// countLeaves returns how often each atomic term occurs in a ground term.
func (c *Context) countLeaves(root value.Word) map[value.Word]int {
	counts := map[value.Word]int{}
	for todo := []value.Word{root}; len(todo) > 0; {
		c.Meter.Tick()
		w := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		if heap.IsCompound(w) {
			_, args := c.Parts(w)
			todo = append(todo, args...)
		} else {
			counts[w]++
		}
	}
	return counts
}
