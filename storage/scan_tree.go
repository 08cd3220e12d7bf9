package storage

import (
	"context"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
	"github.com/ddbd/ddbd/storage/internal/tree"
)

// scanTree streams the given columns of every row of a tree. It reads each chunk in a
// transaction of its own, because one long transaction would keep the memory map from
// growing. If the tree changes during the scan, the rows still ascend, and include
// every row that was not inserted or deleted meanwhile.
func (s *Store) scanTree(ctx context.Context, spec tree.Spec, columns []int) *rowsort.Stream {
	var (
		rows     []value.Word
		lastRow  []value.Word // the last row returned so far, with all its columns
		resumeAt tree.Position
		done     bool
	)
	all := allColumns(spec)
	readChunk := func(tx *bolt.Tx) error {
		s.readAhead.start(tx)
		defer s.readAhead.stop(tx)
		source, err := openTree(tx, spec)
		if err != nil {
			return err
		}
		source.Scan(nil, resumeAt)
		for len(rows) < s.tuning.chunkWords && source.Next() {
			block := &source.Block
			from, end := 0, block.Len()
			if len(rows) == 0 && lastRow != nil {
				// A write since the last chunk may have merged rows that were already
				// returned into this block.
				_, from = block.Match(lastRow)
			}
			if from < end {
				rows = block.AppendRows(rows, from, end, columns)
				lastRow = block.AppendRows(lastRow[:0], end-1, end, all)
			}
		}
		resumeAt = source.ResumePosition()
		done = !source.More()
		return source.Err()
	}
	return rowsort.NewStream(func() ([]value.Word, error) {
		if ctx.Err() != nil {
			return nil, fault.From(ctx.Err())
		}
		if done {
			return nil, nil
		}
		rows = rows[:0]
		err := s.withReadTx(readChunk)
		return rows, err
	})
}
