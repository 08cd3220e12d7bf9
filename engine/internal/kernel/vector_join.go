package kernel

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/value"
)

// vectorJoin is a vectorised join: a chain of lookups at the end of a clause, in which
// one column of each step's rows is the whole key of the next lookup, and a column of the
// last is the answer's one varying word. In
//
//	path(X, Y) :- path(X, Z), edge(Z, Y).
//
// the chain starts at column Z of path/2, and has one hop, through edge/2. It runs a
// column at a time instead of a row at a time, in tight loops whose memory reads overlap.
type vectorJoin struct {
	column int   // the column of the first step's rows that starts the chain
	hops   []hop // empty if that column is itself the varying word
	answer *step
	// fixed loads the other columns of the first step's rows that the answer needs.
	// Consecutive rows that agree in them are joined as one group.
	fixed []load
}

// hop is one lookup of a vectorised join.
type hop struct {
	lookup *step
	column int // the column of the lookup's rows that feeds the next hop or the answer
}

// vectorJoinFrom returns the vectorised join that starts at a loop over rows, or nil if
// the steps after the loop do not have that form.
func (c *Code) vectorJoinFrom(start *step) *vectorJoin {
	// Each step must fail to the loop just before it. Otherwise it is inside a disjunction,
	// or after a cut or a committed condition.
	join := &vectorJoin{}
	loop := start
	for loop.next.op == opLookup && len(loop.next.inputs) == 1 && loop.next.fail == loop {
		join.hops = append(join.hops, hop{lookup: loop.next})
		loop = loop.next.next
	}
	join.answer = loop.next
	if join.answer.op != opAnswer || join.answer.fail != loop || c.Varying.Len() > 1 {
		return nil
	}

	// Trace the varying word back through the hops. No hop may supply a fixed word.
	fixed, varying := c.splitAnswer(join.answer)
	wanted := varying[0]
	if slices.Contains(fixed, wanted) {
		return nil
	}
	for i := len(join.hops) - 1; i >= 0; i-- {
		facts := join.hops[i].lookup.next
		column, ok := facts.columnOf(wanted)
		if !ok || len(facts.loadsOf(fixed)) > 0 {
			return nil
		}
		join.hops[i].column = column
		wanted = join.hops[i].lookup.inputs[0]
	}
	column, ok := start.columnOf(wanted)
	if !ok {
		return nil
	}
	join.column = column
	join.fixed = start.loadsOf(fixed)
	return join
}

// runVectorJoin adds to the activation's table every answer that follows from a batch of
// a loop's rows.
func (e *executor) runVectorJoin(loop *step, registers, rows []value.Word) {
	join := loop.vectorJoin
	if len(join.fixed) == 0 {
		e.follow(join.hops, e.gatherCopy(join.answer.inputs, registers), rows[join.column:], loop.stride)
		return
	}
	for len(rows) > 0 {
		end := groupEnd(join.fixed, rows, loop.stride)
		for _, l := range join.fixed {
			registers[l.register] = rows[l.column]
		}
		e.follow(join.hops, e.gatherCopy(join.answer.inputs, registers), rows[join.column:end], loop.stride)
		rows = rows[end:]
	}
}

// follow joins words[0], words[stride], words[2*stride] and so on through the hops. For
// each word that comes out, it adds answer to the table with that as the varying word.
func (e *executor) follow(hops []hop, answer, words []value.Word, stride int) {
	e.meter.Spend(len(words))
	if len(hops) == 0 {
		e.addEach(answer, words, stride)
		return
	}
	// Short results are copied into one buffer, so that the next hop gets a long batch.
	// A result of at least this many words is passed on where it lies.
	const minUncopiedWords = 64
	first := hops[0]
	reached := e.kernel.buffers[len(hops)-1][:0]
	reader := e.reader(first.lookup)
	width := first.lookup.next.stride
	state := &e.states[first.lookup.id]
	for at := 0; at < len(words); at += stride {
		var found cursor
		found.setRows(reader.Rows(words[at : at+1]))
		state.count++
		state.foundWords += int64(len(found.rows))
		if len(found.rows) >= minUncopiedWords || found.more != 0 {
			e.followGroup(hops, answer, reader, found)
			continue
		}
		for i := first.column; i < len(found.rows); i += width {
			reached = append(reached, found.rows[i])
		}
		if len(reached) >= batchWords {
			e.follow(hops[1:], answer, reached, 1)
			reached = reached[:0]
		}
	}
	e.kernel.buffers[len(hops)-1] = reached
	switch {
	case len(reached) == 0:
	case len(hops) == 1:
		e.addEach(answer, reached, 1)
	default:
		e.follow(hops[1:], answer, reached, 1)
	}
}

// followGroup passes all the facts that hops[0] has for one key to the remaining hops,
// without copying them. found holds the first batch of those facts.
func (e *executor) followGroup(hops []hop, answer []value.Word, reader eval.Reader, found cursor) {
	for {
		if len(found.rows) > 0 {
			e.follow(hops[1:], answer, found.rows[hops[0].column:], hops[0].lookup.next.stride)
		}
		if found.more == 0 {
			return
		}
		found.setRows(reader.More(eval.Cursor(found.more)))
	}
}
