package kernel

import (
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
)

// runSuffix adds to the activation's table every answer that follows from a batch of a
// loop's rows. It takes the rows in groups that agree in the answer's fixed words. If it
// returns abandonSuffix, the caller must run the batch again step by step.
func (e *executor) runSuffix(loop *step, f *frame, batch []value.Word) *tabling.Failure {
	registers := f.registers
	state := &e.states[loop.id]
	if state.memo == nil {
		state.memo = newMemo(len(loop.suffix.reads))
	}
	// A key of several words that has hardly ever come again is unlikely to start to.
	const minKeys = 512
	if keys := int64(state.memo.keys.Len()); len(loop.suffix.reads) > 1 && keys > minKeys && state.count < keys+keys/16 && e.sink != nil {
		return abandonSuffix
	}
	state.count += int64(len(batch) / loop.stride)
	width := e.code.Varying.Len()
	for len(batch) > 0 {
		end := min(groupEnd(loop.suffix.fixed, batch, loop.stride), batchWords*loop.stride)
		loop.load(registers, batch)
		if !loop.suffix.canFilter(registers) {
			return abandonSuffix
		}
		e.kernel.collected = e.kernel.collected[:0]
		for at := 0; at < end; {
			// Take the rows whose results are memoised in one tight loop.
			if loop.suffix.column >= 0 {
				var consumed int
				keys := batch[at+loop.suffix.column : end]
				e.kernel.collected, consumed = state.memo.appendMemoised(e.kernel.collected, keys, loop.stride)
				at += consumed
			}
			if at < end && len(e.kernel.collected) < batchWords {
				loop.load(registers, batch[at:])
				if failure := e.collectSuffix(loop, f, state.memo); failure != nil {
					return failure
				}
				at += loop.stride
			}
			// Flush the results when the buffer is full, and at the end of the group.
			if len(e.kernel.collected) >= batchWords || (at >= end && len(e.kernel.collected) > 0) {
				e.meter.Spend(len(e.kernel.collected))
				answer := e.gatherCopy(loop.suffix.answer.inputs, registers)
				varying := e.applyFilters(loop.suffix, registers, e.kernel.collected)
				e.addEach(answer, varying, width)
				e.kernel.collected = e.kernel.collected[:0]
			}
		}
		e.kernel.updateMemoBytes(state.memo)
		e.meter.Spend(end)
		batch = batch[end:]
	}
	return nil
}

// appendMemoised appends to buffer the results of the one-word keys keys[0], keys[stride]
// and so on. It stops when the buffer is full or a key has no stored results, and returns
// the offset of the first key that it did not handle.
func (m *memo) appendMemoised(buffer, keys []value.Word, stride int) (_ []value.Word, at int) {
	for ; at < len(keys) && len(buffer) < batchWords; at += stride {
		number := m.keys.Find(keys[at : at+1])
		if number < 0 || m.extents[number].end < 0 {
			break
		}
		buffer = append(buffer, m.words[m.extents[number].start:m.extents[number].end]...)
	}
	return buffer, at
}

// collectSuffix appends the varying words that a suffix gives for the current row to
// Kernel.collected. It memoises them when it meets the same key a second time.
func (e *executor) collectSuffix(loop *step, f *frame, known *memo) *tabling.Failure {
	k := e.kernel
	number, isNew := known.see(e.gather(loop.suffix.reads, f.registers))
	if number >= 0 && known.extents[number].end >= 0 {
		k.collected = append(k.collected, known.words[known.extents[number].start:known.extents[number].end]...)
		return nil
	}
	start := len(k.collected)
	k.collecting = loop
	k.spilled = false
	_, failure := e.run(loop.next, f)
	k.collecting = nil
	if failure == nil && !k.spilled && !isNew {
		known.set(number, k.collected[start:])
	}
	return failure
}

// collectAnswer runs an opAnswer while a suffix is being collected. Once the results are
// too many to memoise, it filters each further answer and adds it straight to the table.
func (e *executor) collectAnswer(row, registers []value.Word) {
	if len(e.kernel.collected) > maxMemoWords/16 {
		e.kernel.spilled = true
	}
	if !e.kernel.spilled {
		e.kernel.collected = e.code.Varying.Project(e.kernel.collected, row)
		return
	}
	varying := e.code.Varying.Project(nil, row)
	if len(e.applyFilters(e.kernel.collecting.suffix, registers, varying)) > 0 {
		e.addEach(row, varying, len(varying))
	}
}
