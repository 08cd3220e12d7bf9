package tree

import (
	"bytes"
	"slices"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/block"
)

// Edit inserts or deletes sorted, distinct rows, rewriting only the blocks that
// change. It returns the rows that made a difference, in the memory of rows.
func (t *Tree) Edit(rows []value.Word, insert bool, blockWords int) ([]value.Word, error) {
	var old, merged []value.Word
	changed, all := rows[:0], block.Columns(0, t.Width)
	for len(rows) > 0 {
		t.target = t.appendKey(t.target[:0], rows[:t.Width]...)
		if err := t.seek(t.target); err != nil {
			return nil, err
		}
		covered, before := t.covered(rows), len(changed)
		old = t.Block.AppendRows(old[:0], 0, t.Block.Len(), all)
		merged, changed = merge(merged[:0], changed, old, rows[:covered], t.Width, insert)
		if rows = rows[covered:]; len(changed) == before {
			continue
		}
		if err := t.rewrite(merged, all, blockWords); err != nil {
			return nil, err
		}
	}
	return changed, nil
}

// AppendPresent appends those of the rows that the tree holds. They are sorted, and may repeat.
func (t *Tree) AppendPresent(dst, rows []value.Word) ([]value.Word, error) {
	var stored []value.Word
	all := block.Columns(0, t.Width)
	for len(rows) > 0 {
		t.target = t.appendKey(t.target[:0], rows[:t.Width]...)
		if err := t.seek(t.target); err != nil {
			return nil, err
		}
		covered := t.covered(rows)
		from, _ := t.Block.Match(rows[:t.Width])
		_, to := t.Block.Match(rows[covered-t.Width : covered])
		stored = t.Block.AppendRows(stored[:0], from, to, all)
		rest := stored
		for row := range slices.Chunk(rows[:covered], t.Width) {
			for len(rest) > 0 && slices.Compare(rest[:t.Width], row) < 0 {
				rest = rest[t.Width:]
			}
			if len(rest) > 0 && slices.Equal(rest[:t.Width], row) {
				dst = append(dst, row...)
			}
		}
		rows = rows[covered:]
	}
	return dst, nil
}

// covered returns the length of the leading rows that belong in the current block.
func (t *Tree) covered(rows []value.Word) int {
	n := t.Width
	for ; n < len(rows); n += t.Width {
		t.target = t.appendKey(t.target[:0], rows[n:n+t.Width]...)
		if bytes.Compare(t.target, t.high) > 0 {
			break
		}
	}
	return n
}

// merge appends old with or without edits to merged, and the edits that matter to changed.
func merge(merged, changed, old, edits []value.Word, width int, insert bool) (_, _ []value.Word) {
	for row := range slices.Chunk(edits, width) {
		n := 0
		for n < len(old) && slices.Compare(old[n:n+width], row) < 0 {
			n += width
		}
		merged, old = append(merged, old[:n]...), old[n:]
		present := len(old) > 0 && slices.Equal(old[:width], row)
		if present {
			old = old[width:]
		}
		if insert {
			merged = append(merged, row...)
		}
		if present != insert {
			changed = append(changed, row...)
		}
	}
	return append(merged, old...), changed
}

// rewrite replaces the current block by rows. Too few of them join the next
// block, and too many are split evenly.
func (t *Tree) rewrite(rows []value.Word, all []int, blockWords int) error {
	forest, capacity := t.cursor.Bucket(), t.capacity(blockWords)
	low, last := bytes.Clone(t.low), t.appendKey(nil, beyond)
	if len(rows)/t.Width <= capacity/4 && !bytes.Equal(t.high, last) {
		emptied := bytes.Clone(t.high)
		if err := t.seek(successor(nil, emptied)); err != nil {
			return err
		}
		rows = t.Block.AppendRows(rows, 0, t.Block.Len(), all)
		if err := t.mayWrite(true, emptied); err != nil {
			return err
		}
		if err := forest.Delete(emptied); err != nil {
			return err
		}
	}
	count := max(1, len(rows)/t.Width)
	blocks := (count + capacity - 1) / capacity
	builder := Builder{shape: t.Shape, out: &Batch{}, full: (count + blocks - 1) / blocks * t.Width, low: low}
	builder.Add(rows)
	builder.emit(bytes.Clone(t.high))
	t.high = nil
	if err := t.mayWrite(false, builder.out.keys...); err != nil {
		return err
	}
	return builder.out.Put(forest)
}

func (t *Tree) mayWrite(deletion bool, keys ...[]byte) (err error) {
	for i := 0; i < len(keys) && err == nil && t.BeforeWrite != nil; i++ {
		err = t.BeforeWrite(t.cursor.Bucket(), keys[i], deletion)
	}
	return err
}
