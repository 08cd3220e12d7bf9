package kernel

import (
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/plan"
)

// chooseFewer runs an opFewer, and returns the step to go to. A short first side is taken without
// a look at the other.
func (e *executor) chooseFewer(choice *step, f *frame) *step {
	const fewRows, manyRows = 4, 1 << 12
	first, count := e.countMatches(choice.targets[0], f, manyRows)
	if count > fewRows && e.hasIndexes(choice.targets[1:]) {
		if second, others := e.countMatches(choice.targets[1], f, count); count > 2*others {
			return e.enterSide(choice.fail, second, f)
		}
	}
	return e.enterSide(choice.next, first, f)
}

// hasIndexes reports whether some lookups can all run, and asks for each index that is missing.
func (e *executor) hasIndexes(lookups []*step) bool {
	all := true
	for _, lookup := range lookups {
		all = e.reader(lookup) != nil && all
	}
	return all
}

// countMatches returns the first batch of a lookup, and counts its rows up to about atMost.
func (e *executor) countMatches(lookup *step, f *frame, atMost int) (first cursor, rows int) {
	width := len(lookup.node.Args)
	if lookup.node.Op != plan.Scan {
		width -= lookup.bound.Len()
	}
	reader := e.reader(lookup)
	first.setRows(reader.Rows(e.gather(lookup.inputs, f.registers)))
	words := len(first.rows)
	for found := first; found.more != 0 && words <= atMost*width; words += len(found.rows) {
		found.setRows(reader.More(eval.Cursor(found.more)))
	}
	if width > 1 {
		return first, int(uint32(words) / uint32(width))
	}
	return first, words
}

// enterSide goes to the first step of a branch. If that is the lookup whose rows have just been
// counted, it is not repeated.
func (e *executor) enterSide(start *step, found cursor, f *frame) *step {
	if start.op != opLookup || found.more != 0 {
		return start
	}
	state := &e.states[start.id]
	state.count++
	state.foundWords += int64(len(found.rows))
	f.cursors[start.next.cursor] = found
	return start.next
}
