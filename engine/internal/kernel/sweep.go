package kernel

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
)

// sweep is the end of a join that follows a path: a column of a step's rows is
// the key of a lookup, a column of that the key of the next, and so on, until
// one is the varying word of the answer. It runs a column at a time, in tight
// loops whose reads from memory overlap, instead of a row at a time.
type sweep struct {
	column int   // of the step's rows, that starts the path
	hops   []hop // may be none
	answer *step
	// fixed is the other columns of the step's rows that the answer has. Rows that
	// agree in them go together.
	fixed []load
}

type hop struct {
	lookup *step
	column int // of its rows, that goes on
}

// sweepBuffer bounds the words that wait at each hop, so that they stay in cache.
const sweepBuffer = 1024

// sweepFrom returns the sweep that starts at a step, or nil.
func (p *Plan) sweepFrom(s *step) *sweep {
	// A step that fails to anywhere but the rows before it is in a disjunction or after a commitment.
	w, from := &sweep{}, s
	for ; from.next.op == opLookup && len(from.next.in) == 1 && from.next.fail == from; from = from.next.next {
		w.hops = append(w.hops, hop{lookup: from.next})
	}
	if w.answer = from.next; w.answer.op != opAnswer || w.answer.fail != from || p.Varying.Len() > 1 {
		return nil
	}
	others, varying := p.split(w.answer)
	wanted := varying[0]
	if slices.Contains(others, wanted) {
		return nil
	}
	for i := len(w.hops) - 1; i >= 0; i-- {
		rows := w.hops[i].lookup.next
		column, ok := rows.columnOf(wanted)
		if !ok || len(rows.loadsOf(others)) > 0 {
			return nil
		}
		w.hops[i].column, wanted = column, w.hops[i].lookup.in[0]
	}
	column, ok := s.columnOf(wanted)
	if !ok {
		return nil
	}
	w.column, w.fixed = column, s.loadsOf(others)
	return w
}

// split returns the registers of an opAnswer's words that do not vary, and of those that do.
func (p *Plan) split(answer *step) (fixed, varying []int) {
	for word, register := range answer.in {
		if p.Varying.Has(word) {
			varying = append(varying, register)
		} else {
			fixed = append(fixed, register)
		}
	}
	return fixed, varying
}

func (s *step) loadsOf(registers []int) []load {
	return slices.DeleteFunc(slices.Clone(s.loads), func(l load) bool { return !slices.Contains(registers, l.register) })
}

func (s *step) columnOf(register int) (column int, ok bool) {
	if loads := s.loadsOf([]int{register}); len(loads) > 0 {
		return loads[0].column, true
	}
	return 0, false
}

// sweep gives the table every answer that follows from some rows of a step.
func (r *runner) sweep(s *step, registers, rows []value.Word) {
	w, t := s.sweep, r.active().table
	if len(w.fixed) == 0 {
		r.follow(w.hops, t, r.gather(w.answer.in, registers), rows[w.column:], s.stride)
		return
	}
	for len(rows) > 0 {
		end := sameUntil(w.fixed, rows, s.stride)
		for _, l := range w.fixed {
			registers[l.register] = rows[l.column]
		}
		r.follow(w.hops, t, r.gather(w.answer.in, registers), rows[w.column:end], s.stride)
		rows = rows[end:]
	}
}

// sameUntil returns the offset of the first row that differs from the first in a fixed column.
func sameUntil(fixed []load, rows []value.Word, stride int) int {
	if len(fixed) == 0 {
		return len(rows)
	}
	end := stride
	for ; end < len(rows); end += stride {
		for _, l := range fixed {
			if rows[end+l.column] != rows[l.column] {
				return end
			}
		}
	}
	return end
}

// follow takes the words at a multiple of stride through the hops and into answers.
func (r *runner) follow(hops []hop, t tabling.Table, answer, words []value.Word, stride int) {
	r.context.Meter.Spend(len(words))
	if len(hops) == 0 {
		r.context.Space.AddEach(t, answer, words, stride)
		return
	}
	// Copying would cost more than it saves for a long group.
	const longGroup = 64
	h, reached := hops[0], r.kernel.buffers[len(hops)-1][:0]
	reader, width := r.reader(h.lookup), h.lookup.next.stride
	for at := 0; at < len(words); at += stride {
		var found cursor
		found.take(reader.Rows(words[at : at+1]))
		if len(found.rows) >= longGroup || found.more != 0 {
			r.followGroup(hops, t, answer, reader, found)
			continue
		}
		for i := h.column; i < len(found.rows); i += width {
			reached = append(reached, found.rows[i])
		}
		if len(reached) >= sweepBuffer {
			r.follow(hops[1:], t, answer, reached, 1)
			reached = reached[:0]
		}
	}
	r.kernel.buffers[len(hops)-1] = reached
	switch {
	case len(reached) == 0:
	case len(hops) == 1:
		r.context.Space.AddEach(t, answer, reached, 1)
	default:
		r.follow(hops[1:], t, answer, reached, 1)
	}
}

func (r *runner) followGroup(hops []hop, t tabling.Table, answer []value.Word, reader eval.Reader, found cursor) {
	for {
		if len(found.rows) > 0 {
			r.follow(hops[1:], t, answer, found.rows[hops[0].column:], hops[0].lookup.next.stride)
		}
		if found.more == 0 {
			return
		}
		found.take(reader.More(eval.Cursor(found.more)))
	}
}
