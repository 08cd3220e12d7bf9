package kernel

import (
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/value"
)

// prefetch is a lookup in a large relation whose key is one column of an earlier loop's rows.
// Such a join spends most of its time waiting for memory, one row after another. Touching the
// matches of many rows first lets those waits overlap (Chen, Ailamaki, Gibbons and Mowry,
// "Improving hash join performance through prefetching", 2004).
type prefetch struct {
	lookup *step
	column int
}

// prefetchesOf returns the prefetches for the lookups that most of a loop's rows will reach.
func prefetchesOf(loop *step) (found []prefetch) {
	const maxSteps = 12
	at := loop.next
	for i := 0; i < maxSteps && at != nil; i++ {
		if at.op == opLookup && len(at.inputs) == 1 && at.node.Large && at.expected >= loop.node.Rows/2 {
			if column, ok := loop.columnOf(at.inputs[0]); ok {
				found = append(found, prefetch{at, column})
			}
		}
		at = at.next
	}
	return found
}

// prefetch is called for each row of a loop, with that row and the rest of its batch.
func (e *executor) prefetch(loop *step, batch []value.Word) {
	const minRows, maxRows = 8, 64
	state := &e.states[loop.id]
	state.position = max(state.position-1, 0)
	if state.position > 0 || len(batch) < minRows*loop.stride {
		return
	}
	batch = batch[:min(len(batch), maxRows*loop.stride)]
	state.position = int32(len(batch) / loop.stride)
	for _, p := range loop.prefetches {
		if reader, ok := e.states[p.lookup.id].reader.(eval.Prefetcher); ok {
			reader.Prefetch(batch[p.column:], loop.stride)
		}
	}
}
