package tree

import (
	"bytes"
	"context"
	"slices"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/block"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// Verify passes all the rows to take, a block at a time. It first checks each block
// against its fences, the keys that bound it: the lower fence must be the upper fence
// of the previous block, and the rows must ascend between the two.
func (t *Tree) Verify(ctx context.Context, take func(rows []value.Word) error) error {
	var rows []value.Word
	var previousFence, key []byte
	all := block.Columns(0, t.Width)
	t.Scan(nil, "")
	for ctx.Err() == nil && t.Next() {
		rows = t.Block.AppendRows(rows[:0], 0, t.Block.Len(), all)
		valid := bytes.Equal(t.lowFence, previousFence)
		for at := 0; valid && at < len(rows); at += t.Width {
			row := rows[at : at+t.Width]
			if at == 0 || at+t.Width == len(rows) {
				key = t.appendKey(key[:0], row...)
				valid = t.covers(key)
			}
			valid = valid && (at == 0 || slices.Compare(rows[at-t.Width:at], row) < 0)
		}
		if !valid {
			return record.Damaged("a block of rows is out of order")
		}
		previousFence = append(previousFence[:0], t.highFence...)
		if err := take(rows); err != nil {
			return err
		}
	}
	if t.err != nil {
		return t.err
	}
	return ctx.Err()
}
