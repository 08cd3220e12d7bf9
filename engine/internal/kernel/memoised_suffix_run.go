package kernel

import (
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
)

// suffixMemo holds the results of one joinSuffix within one query.
type suffixMemo struct {
	keys    rows.Set
	extents []extent     // indexed by a key's number in keys
	words   []value.Word // the varying words of all memoised results
	bytes   int          // this memo's share of Kernel.memoBytes
}

// updateMemoBytes brings memoBytes up to date after a memo has grown.
func (k *Kernel) updateMemoBytes(memo *suffixMemo) {
	bytes := memo.keys.Bytes() + 8*(cap(memo.extents)+cap(memo.words))
	k.memoBytes += bytes - memo.bytes
	memo.bytes = bytes
}

// extent locates the results of one key in suffixMemo.words. Many keys occur only once,
// so results are stored when a key occurs for the second time. Until then end is -1.
type extent struct{ start, end int32 }

// maxMemoWords bounds both the keys and the result words of one memo. Once the memo is
// full, the suffix runs every time for the keys that have no stored results.
const maxMemoWords = 1 << 22

// runSuffix adds to the activation's table every answer that follows from a batch of a
// loop's rows. It takes the rows in groups that agree in the answer's fixed words. If it
// returns abandonSuffix, the caller must run the batch again step by step.
func (r *runner) runSuffix(loop *step, registers, batch []value.Word) *tabling.Failure {
	state := &r.states[loop.id]
	if state.memo == nil {
		state.memo = &suffixMemo{keys: rows.NewSet(len(loop.suffix.reads))}
	}
	table := r.active().table
	width := r.plan.Varying.Len()
	for len(batch) > 0 {
		end := min(groupEnd(loop.suffix.fixed, batch, loop.stride), batchWords*loop.stride)
		loop.load(registers, batch)
		if !loop.suffix.canFilter(registers) {
			return abandonSuffix
		}
		r.kernel.collected = r.kernel.collected[:0]
		for at := 0; at < end; {
			// Take the rows whose results are memoised in one tight loop.
			if loop.suffix.column >= 0 {
				var consumed int
				keys := batch[at+loop.suffix.column : end]
				r.kernel.collected, consumed = state.memo.appendMemoised(r.kernel.collected, keys, loop.stride)
				at += consumed
			}
			if at < end && len(r.kernel.collected) < batchWords {
				loop.load(registers, batch[at:])
				if failure := r.collect(loop, registers, state.memo); failure != nil {
					return failure
				}
				at += loop.stride
			}
			// Flush the results when the buffer is full, and at the end of the group.
			if len(r.kernel.collected) >= batchWords || (at >= end && len(r.kernel.collected) > 0) {
				r.context.Meter.Spend(len(r.kernel.collected))
				answer := r.gather(loop.suffix.answer.inputs, registers)
				varying := loop.suffix.applyFilters(r.context, registers, r.kernel.collected)
				r.context.Space.AddEach(table, answer, varying, width)
				r.kernel.collected = r.kernel.collected[:0]
			}
		}
		r.kernel.updateMemoBytes(state.memo)
		r.context.Meter.Spend(end)
		batch = batch[end:]
	}
	return nil
}

// appendMemoised appends to buffer the results of the one-word keys keys[0], keys[stride]
// and so on. It stops when the buffer is full or a key has no stored results, and returns
// the offset of the first key that it did not handle.
func (m *suffixMemo) appendMemoised(buffer, keys []value.Word, stride int) (_ []value.Word, at int) {
	for ; at < len(keys) && len(buffer) < batchWords; at += stride {
		number := m.keys.Find(keys[at : at+1])
		if number < 0 || m.extents[number].end < 0 {
			break
		}
		buffer = append(buffer, m.words[m.extents[number].start:m.extents[number].end]...)
	}
	return buffer, at
}

// collect appends to Kernel.collected the results of a loop's suffix for the row that is
// in the registers. It takes them from the memo, or else runs the suffix's steps.
func (r *runner) collect(loop *step, registers []value.Word, memo *suffixMemo) *tabling.Failure {
	key := r.gather(loop.suffix.reads, registers)
	var number int
	var isNew bool
	if memo.keys.Len() < maxMemoWords {
		number, isNew = memo.keys.Add(key)
	} else {
		number = memo.keys.Find(key)
	}
	if isNew {
		memo.extents = grow.Append(memo.extents, extent{end: -1})
	}
	if number >= 0 && memo.extents[number].end >= 0 {
		r.kernel.collected = append(r.kernel.collected, memo.words[memo.extents[number].start:memo.extents[number].end]...)
		return nil
	}
	start := len(r.kernel.collected)
	r.kernel.collecting = loop
	r.kernel.spilled = false
	failure := r.run(loop.next)
	r.kernel.collecting = nil
	hasAllResults := failure == nil && !r.kernel.spilled
	seenBefore := number >= 0 && !isNew
	if hasAllResults && seenBefore && len(memo.words) < maxMemoWords {
		found := r.kernel.collected[start:]
		memo.extents[number] = extent{int32(len(memo.words)), int32(len(memo.words) + len(found))}
		memo.words = grow.By(memo.words, len(found))
		copy(memo.words[len(memo.words)-len(found):], found)
	}
	return failure
}

// collectAnswer runs an opAnswer while a suffix is being collected. Once the results are
// too many to memoise, it filters each further answer and adds it straight to the table.
func (r *runner) collectAnswer(row, registers []value.Word) {
	if len(r.kernel.collected) > maxMemoWords/16 {
		r.kernel.spilled = true
	}
	if !r.kernel.spilled {
		r.kernel.collected = r.plan.Varying.Project(r.kernel.collected, row)
		return
	}
	varying := r.plan.Varying.Project(nil, row)
	if len(r.kernel.collecting.suffix.applyFilters(r.context, registers, varying)) > 0 {
		r.context.Space.Add(r.active().table, row, 0)
	}
}
