package kernel

import (
	"maps"
	"slices"

	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
)

// tail is all that follows a step, when that calls no table and so gives the same
// varying words whenever the registers that it reads are the same. In
//
//	path(X, Y) :- path(X, Z), link(Z, Y).
//
// link/2 may unfold to any joins and tests, but it need run only once for each Z.
type tail struct {
	reads   []int // the registers set before it that it uses
	answer  *step // one of its own; all have the same registers for the fixed words
	fixed   []load
	column  int // of the step's rows, if that is all it reads; else -1
	filters []filter
}

// tailFrom returns the tail of a step, or nil.
func (p *Plan) tailFrom(s *step) *tail {
	t, reads, inside := &tail{filters: p.filtersOf(s)}, map[int]bool{}, map[*step]bool{s: true, nil: true}
	var fixed []int
	for todo := []*step{s.next}; len(todo) > 0; todo = todo[1:] {
		at := todo[0]
		if inside[at] {
			continue
		}
		inside[at], todo = true, append(todo, at.next, at.fail)
		used := slices.Concat(at.in, at.left.Slots(), at.right.Slots())
		switch {
		case at.id < s.id || at.op == opCall: // a commitment leaves by an older step
			return nil
		case slices.ContainsFunc(t.filters, func(f filter) bool { return f.step == at }):
			used = nil
		case at.op == opAnswer:
			var own []int
			if own, used = p.split(at); t.answer != nil && !slices.Equal(own, fixed) {
				return nil
			}
			t.answer, fixed = at, own
		}
		for _, register := range used {
			reads[register] = true
		}
	}
	isInside := func(register int) bool { return register >= s.live }
	t.reads, t.fixed = slices.DeleteFunc(slices.Sorted(maps.Keys(reads)), isInside), s.loadsOf(fixed)
	if t.column = -1; len(t.reads) == 1 {
		if column, ok := s.columnOf(t.reads[0]); ok {
			t.column = column
		}
	}
	// The same reads can only come again if something else differs.
	unread := func(register int) bool { return !reads[register] }
	repeats := slices.ContainsFunc(fixed, unread) || p.keyWidth > 0 && unread(0)
	if t.answer == nil || slices.ContainsFunc(fixed, isInside) || !repeats {
		return nil
	}
	for _, f := range t.filters {
		f.hoisted = true
	}
	return t
}

// tailResults is what one query has learnt of a tail.
type tailResults struct {
	keys    rows.Set
	extents []extent // by number of key
	words   []value.Word
	bytes   int // what Kernel.tailBytes has counted
}

func (k *Kernel) recount(t *tailResults) {
	bytes := t.keys.Bytes() + 8*(cap(t.extents)+cap(t.words))
	k.tailBytes += bytes - t.bytes
	t.bytes = bytes
}

// extent is a stretch of words. The results of a key are kept when it is met a
// second time, and until then end is -1.
type extent struct{ start, end int32 }

// mostTailWords bounds what is kept of one tail. Further keys are worked out every time.
const mostTailWords = 1 << 22

// reuseTail gives the table every answer that follows from some rows of a step.
func (r *runner) reuseTail(s *step, registers, batch []value.Word) *tabling.Failure {
	from := &r.sources[s.id]
	if from.results == nil {
		from.results = &tailResults{keys: rows.NewSet(len(s.tail.reads))}
	}
	t, width := r.active().table, r.plan.Varying.Len()
	for len(batch) > 0 {
		end := min(sameUntil(s.tail.fixed, batch, s.stride), sweepBuffer*s.stride)
		if s.load(registers, batch); !s.tail.applicable(registers) {
			return abandonTail
		}
		r.kernel.collected = r.kernel.collected[:0]
		for at := 0; at < end; {
			if s.tail.column >= 0 {
				var done int
				r.kernel.collected, done = from.results.appendKept(r.kernel.collected, batch[at+s.tail.column:end], s.stride)
				at += done
			}
			if at < end && len(r.kernel.collected) < sweepBuffer {
				s.load(registers, batch[at:])
				if failure := r.collect(s, registers, from.results); failure != nil {
					return failure
				}
				at += s.stride
			}
			if len(r.kernel.collected) >= sweepBuffer || at >= end && len(r.kernel.collected) > 0 {
				r.context.Meter.Spend(len(r.kernel.collected))
				r.context.Space.AddEach(t, r.gather(s.tail.answer.in, registers), s.tail.apply(r.context, registers, r.kernel.collected), width)
				r.kernel.collected = r.kernel.collected[:0]
			}
		}
		r.kernel.recount(from.results)
		r.context.Meter.Spend(end)
		batch = batch[end:]
	}
	return nil
}

// appendKept appends the results of the keys at a multiple of stride, until one
// has none kept or the buffer is full. It returns the offset of that key.
func (known *tailResults) appendKept(buffer, keys []value.Word, stride int) (_ []value.Word, at int) {
	for ; at < len(keys) && len(buffer) < sweepBuffer; at += stride {
		number := known.keys.Find(keys[at : at+1])
		if number < 0 || known.extents[number].end < 0 {
			break
		}
		buffer = append(buffer, known.words[known.extents[number].start:known.extents[number].end]...)
	}
	return buffer, at
}

// collect appends the varying words that a tail gives to r.collected.
func (r *runner) collect(s *step, registers []value.Word, known *tailResults) *tabling.Failure {
	key, number, isNew := r.gather(s.tail.reads, registers), 0, false
	if known.keys.Len() < mostTailWords {
		number, isNew = known.keys.Add(key)
	} else {
		number = known.keys.Find(key)
	}
	if isNew {
		known.extents = grow.Append(known.extents, extent{end: -1})
	}
	if number >= 0 && known.extents[number].end >= 0 {
		r.kernel.collected = append(r.kernel.collected, known.words[known.extents[number].start:known.extents[number].end]...)
		return nil
	}
	start := len(r.kernel.collected)
	r.kernel.collecting, r.kernel.spilled = s, false
	failure := r.run(s.next)
	r.kernel.collecting = nil
	if failure == nil && !r.kernel.spilled && number >= 0 && !isNew && len(known.words) < mostTailWords {
		found := r.kernel.collected[start:]
		known.extents[number] = extent{int32(len(known.words)), int32(len(known.words) + len(found))}
		known.words = grow.By(known.words, len(found))
		copy(known.words[len(known.words)-len(found):], found)
	}
	return failure
}

// collectAnswer stands in for an opAnswer inside a tail. Results too many to keep go straight to the table.
func (r *runner) collectAnswer(row, registers []value.Word) {
	if r.kernel.spilled = r.kernel.spilled || len(r.kernel.collected) > mostTailWords/16; r.kernel.spilled {
		if len(r.kernel.collecting.tail.apply(r.context, registers, r.plan.Varying.Project(nil, row))) > 0 {
			r.context.Space.Add(r.active().table, row, 0)
		}
	} else {
		r.kernel.collected = r.plan.Varying.Project(r.kernel.collected, row)
	}
}
