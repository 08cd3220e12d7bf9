package kernel

import (
	"maps"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/plan"
)

// joinSuffix is a memoised join suffix: all the steps after an opNextAnswer, when none of
// them calls a table. Such steps give the same varying words whenever the registers that
// they read hold the same values, so a query can remember the results. In
//
//	path(X, Y) :- path(X, Z), link(Z, Y).
//
// link/2 may unfold to any joins and tests, but need not run again for a Z that it has
// already seen with another X.
type joinSuffix struct {
	// reads lists the registers that the suffix reads and earlier steps set. Their
	// values are the key of the memo.
	reads []int
	// answer is any opAnswer of the suffix. They all take the fixed words from the same registers.
	answer  *step
	fixed   []load // the loads of the opNextAnswer that give fixed words
	column  int    // the column of the opNextAnswer's rows that is the whole key, or -1
	filters []filter
}

// suffixFrom returns the suffix after an opNextAnswer, or nil if the suffix cannot be
// memoised or no key could occur twice.
func (c *Code) suffixFrom(loop *step, target Target) *joinSuffix {
	suffix := &joinSuffix{filters: c.filtersOf(loop), column: -1}
	reads := map[int]bool{}
	visited := map[*step]bool{loop: true, nil: true}
	var fixed []int
	for todo := []*step{loop.next}; len(todo) > 0; todo = todo[1:] {
		at := todo[0]
		if visited[at] {
			continue
		}
		visited[at] = true
		for _, link := range at.successors() {
			todo = append(todo, *link)
		}
		used := at.registersRead()
		switch {
		case at.op == opDone: // a cut, a committed condition or the end of a branch leads out of the loop
			return nil
		case at.op == opCall || at.op == opSolve || at.op == opBegin || at.op == opCollect:
			return nil
		case at.output != noRegister && at.output < loop.live: // a memoised run would not set it
			return nil
		case at.op == opLookup && at.node.Op == plan.Read && target.Growing(at.node.Predicate):
			return nil
		case slices.ContainsFunc(suffix.filters, func(f filter) bool { return f.step == at }):
			used = nil
		case at.op == opAnswer:
			ownFixed, varying := c.splitAnswer(at)
			if suffix.answer != nil && !slices.Equal(ownFixed, fixed) {
				return nil
			}
			suffix.answer = at
			fixed = ownFixed
			used = varying
		}
		for _, register := range used {
			reads[register] = true
		}
	}
	setInSuffix := func(register int) bool { return register >= loop.live }
	suffix.reads = slices.DeleteFunc(slices.Sorted(maps.Keys(reads)), setInSuffix)
	suffix.fixed = loop.loadsOf(fixed)
	if len(suffix.reads) == 1 {
		if column, ok := loop.columnOf(suffix.reads[0]); ok {
			suffix.column = column
		}
	}
	// A key can recur only if the derivations differ in something that the suffix does not
	// read: a fixed word of the answer, or the key of the call.
	unread := func(register int) bool { return !reads[register] }
	keysRecur := slices.ContainsFunc(fixed, unread) || (c.Form.KeyWidth > 0 && unread(0))
	if suffix.answer == nil || slices.ContainsFunc(fixed, setInSuffix) || !keysRecur {
		return nil
	}
	for _, f := range suffix.filters {
		f.hoisted = true
	}
	return suffix
}
