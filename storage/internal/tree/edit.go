package tree

import (
	"bytes"
	"slices"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/block"
)

// Edit inserts or deletes sorted, distinct rows, and rewrites only the blocks that
// change. It returns the rows that it really inserted or deleted, and overwrites rows
// to hold them.
func (t *Tree) Edit(rows []value.Word, insert bool, blockWords int) ([]value.Word, error) {
	var old, merged []value.Word
	changed := rows[:0]
	all := block.Columns(0, t.Width)
	for len(rows) > 0 {
		t.target = t.appendKey(t.target[:0], rows[:t.Width]...)
		if err := t.seek(t.target); err != nil {
			return nil, err
		}
		covered := t.wordsInBlock(rows)
		changedBefore := len(changed)
		old = t.Block.AppendRows(old[:0], 0, t.Block.Len(), all)
		merged, changed = merge(merged[:0], changed, old, rows[:covered], t.Width, insert)
		rows = rows[covered:]
		if len(changed) == changedBefore {
			continue
		}
		if err := t.rewriteBlock(merged, all, blockWords); err != nil {
			return nil, err
		}
	}
	return changed, nil
}

// AppendPresent appends to dst each of the given rows that the tree holds. The rows
// must be sorted, and may repeat.
func (t *Tree) AppendPresent(dst, rows []value.Word) ([]value.Word, error) {
	var stored []value.Word
	all := block.Columns(0, t.Width)
	for len(rows) > 0 {
		t.target = t.appendKey(t.target[:0], rows[:t.Width]...)
		if err := t.seek(t.target); err != nil {
			return nil, err
		}
		covered := t.wordsInBlock(rows)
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

// wordsInBlock returns the length in words of the leading rows that belong in the
// current block. The first row must belong there.
func (t *Tree) wordsInBlock(rows []value.Word) int {
	n := t.Width
	for ; n < len(rows); n += t.Width {
		t.target = t.appendKey(t.target[:0], rows[n:n+t.Width]...)
		if bytes.Compare(t.target, t.highFence) > 0 {
			break
		}
	}
	return n
}

// merge inserts edits into the rows of old, or deletes them, and appends the outcome to
// merged. It appends the edits that had an effect to changed, and returns both slices.
func merge(merged, changed, old, edits []value.Word, width int, insert bool) (_, _ []value.Word) {
	for row := range slices.Chunk(edits, width) {
		n := 0
		for n < len(old) && slices.Compare(old[n:n+width], row) < 0 {
			n += width
		}
		merged = append(merged, old[:n]...)
		old = old[n:]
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

// rewriteBlock replaces the contents of the current block by rows. If they fill at most
// a quarter of a block, they are merged with the next block. If they overflow it, they
// are split evenly. all must list every column.
func (t *Tree) rewriteBlock(rows []value.Word, all []int, blockWords int) error {
	bucket := t.cursor.Bucket()
	capacity := t.capacity(blockWords)
	low := bytes.Clone(t.lowFence)
	isLastBlock := bytes.Equal(t.highFence, t.appendKey(nil, fenceEnd))
	if len(rows)/t.Width <= capacity/4 && !isLastBlock {
		emptied := bytes.Clone(t.highFence)
		if err := t.seek(successor(nil, emptied)); err != nil {
			return err
		}
		rows = t.Block.AppendRows(rows, 0, t.Block.Len(), all)
		if err := t.checkWrite(true, emptied); err != nil {
			return err
		}
		if err := bucket.Delete(emptied); err != nil {
			return err
		}
	}
	count := max(1, len(rows)/t.Width)
	blocks := (count + capacity - 1) / capacity
	rowsPerBlock := (count + blocks - 1) / blocks
	builder := Builder{spec: t.Spec, out: &Batch{}, fullWords: rowsPerBlock * t.Width, lowFence: low}
	builder.Add(rows)
	builder.emit(bytes.Clone(t.highFence))
	t.highFence = nil
	if err := t.checkWrite(false, builder.out.keys...); err != nil {
		return err
	}
	return builder.out.Put(bucket)
}

// checkWrite calls BeforeWrite, if it is set, for each key.
func (t *Tree) checkWrite(deletion bool, keys ...[]byte) error {
	if t.BeforeWrite == nil {
		return nil
	}
	for _, key := range keys {
		if err := t.BeforeWrite(t.cursor.Bucket(), key, deletion); err != nil {
			return err
		}
	}
	return nil
}
