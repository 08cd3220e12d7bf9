package storage

import (
	"context"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
	"github.com/ddbd/ddbd/storage/internal/tree"
)

// stage is a forest that is built out of sight, a few megabytes a commit.
type stage struct {
	store  *Store
	layout layout
	batch  tree.Batch
}

func (s *Store) newStage(ctx context.Context, arity int) (*stage, error) {
	st := &stage{store: s, layout: layout{arity: arity}}
	return st, s.submit(ctx, func(t *txn) error {
		st.layout.forest = t.newForest()
		return nil
	})
}

// write builds a tree and returns its number of rows. The last blocks are left to flush.
func (st *stage) write(ctx context.Context, shape tree.Shape, rows *rowsort.Stream) (count int, err error) {
	builder := tree.NewBuilder(shape, st.store.tuning.blockWords, &st.batch)
	err = rows.Drain(shape.Width, func(rows []value.Word) error {
		builder.Add(rows)
		if count += len(rows) / shape.Width; st.batch.Bytes < st.store.tuning.stageBytes {
			return nil
		}
		return st.flush(ctx)
	})
	builder.Finish()
	return count, err
}

func (st *stage) writeSorted(ctx context.Context, shape tree.Shape, sorter *rowsort.Sorter) (count int, err error) {
	rows, err := sorter.Sorted()
	if err != nil {
		return 0, err
	}
	return st.write(ctx, shape, rows)
}

// writeSecondaries derives the other trees from the primary one.
func (st *stage) writeSecondaries(ctx context.Context, sorter *rowsort.Sorter) error {
	if err := st.flush(ctx); err != nil {
		return err
	}
	for n := 1; n < st.layout.trees(); n++ {
		shape := st.layout.shape(n)
		sorter.Reset(shape.Width)
		if err := st.store.scan(ctx, st.layout.shape(0), st.layout.sources(n)).Drain(shape.Width, sorter.Add); err != nil {
			return err
		}
		if _, err := st.writeSorted(ctx, shape, sorter); err != nil {
			return err
		}
	}
	return st.flush(ctx)
}

func (st *stage) flush(ctx context.Context) error {
	if st.batch.Bytes == 0 {
		return nil
	}
	err := st.store.submit(ctx, func(t *txn) error { return t.putBlocks(st.layout.forest, &st.batch) })
	st.batch = tree.Batch{}
	return err
}

// scan reads some columns of a tree. Each chunk has a transaction of its own, as a
// long one would keep the file's map from growing. If the tree changes meanwhile,
// the rows still ascend, and include all those that did not change.
func (s *Store) scan(ctx context.Context, shape tree.Shape, columns []int) *rowsort.Stream {
	var rows, last []value.Word
	var rest tree.Position
	done, all := false, allColumns(shape)
	read := func(tx *bolt.Tx) error {
		s.readAhead.start(tx)
		defer s.readAhead.stop(tx)
		source, err := openTree(tx, shape)
		if err != nil {
			return err
		}
		for source.Scan(nil, rest); len(rows) < s.tuning.chunkWords && source.Next(); {
			b, from := &source.Block, 0
			if len(rows) == 0 && last != nil { // the block may have joined one that was read
				_, from = b.Match(last)
			}
			if from < b.Len() {
				rows, last = b.AppendRows(rows, from, b.Len(), columns), b.AppendRows(last[:0], b.Len()-1, b.Len(), all)
			}
		}
		rest, done = source.Rest(), !source.More()
		return source.Err()
	}
	return rowsort.NewStream(func() ([]value.Word, error) {
		if ctx.Err() != nil {
			return nil, fault.From(ctx.Err())
		}
		if rows = rows[:0]; done {
			return nil, nil
		}
		err := s.read(read)
		return rows, err
	})
}
