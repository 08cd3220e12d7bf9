package tree

import (
	"bytes"
	"context"
	"slices"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/block"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// Verify passes all rows to take, a block at a time, having checked that the
// fences meet and that the rows ascend between them.
func (t *Tree) Verify(ctx context.Context, take func(rows []value.Word) error) error {
	var rows []value.Word
	var fence, key []byte
	all := block.Columns(0, t.Width)
	for t.Scan(nil, ""); ctx.Err() == nil && t.Next(); {
		rows = t.Block.AppendRows(rows[:0], 0, t.Block.Len(), all)
		sound := bytes.Equal(t.low, fence)
		for at := 0; sound && at < len(rows); at += t.Width {
			row := rows[at : at+t.Width]
			if at == 0 || at+t.Width == len(rows) {
				key = t.appendKey(key[:0], row...)
				sound = t.covers(key)
			}
			sound = sound && (at == 0 || slices.Compare(rows[at-t.Width:at], row) < 0)
		}
		if !sound {
			return record.Damaged("a block of rows is out of order")
		}
		fence = append(fence[:0], t.high...)
		if err := take(rows); err != nil {
			return err
		}
	}
	if t.err != nil {
		return t.err
	}
	return ctx.Err()
}
