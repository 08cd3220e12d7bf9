package storage

import (
	"cmp"
	"context"
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/record"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
	"github.com/ddbd/ddbd/storage/internal/tree"
)

// stage is a forest that a load builds out of sight, a few megabytes a commit.
type stage struct {
	store  *Store
	layout layout
	batch  tree.Batch
}

// rebuild merges sorted primary rows with a claimed relation into a new forest, which
// then takes the place of the old. It reuses the sorter that the rows come from.
func (s *Store) rebuild(ctx context.Context, l *Load, rows *rowsort.Stream, sorter *rowsort.Sorter) (result Result, err error) {
	old := s.committed.Load().relation(l.Relation)
	next, stored := descriptor{indicator: l.Relation}, rowsort.NewStream(nil)
	if old != nil {
		next.count, next.columns = old.count, old.columns
		stored = s.scan(ctx, old.layout(), old.layout().sources(0))
	}
	err = s.submit(ctx, func(t *txn) error {
		next.forest = t.newForest()
		return nil
	})
	if err != nil {
		return result, err
	}
	unused := []uint64{next.forest}
	defer func() { s.fell(unused...) }()

	st := &stage{store: s, layout: next.layout()}
	if result, err = st.buildPrimary(ctx, stored, rows, l.Mode); err != nil {
		return result, err
	}
	changed := result.Inserted > 0 || result.Deleted > 0 || old == nil && l.Mode != Delete
	if changed {
		if err := st.buildSecondaries(ctx, sorter); err != nil {
			return result, err
		}
	}
	next.count += result.Inserted - result.Deleted
	err = s.submit(ctx, func(t *txn) (err error) {
		if changed {
			if err := st.publish(t, next); err != nil {
				return err
			}
		}
		result.Revision, err = t.finishLoad(l)
		return err
	})
	if err == nil && changed {
		unused = nil
		if old != nil {
			unused = []uint64{old.forest}
		}
	}
	return result, err
}

// publish makes the staged forest that of the relation.
func (st *stage) publish(t *txn, d descriptor) error {
	if err := t.putBlocks(d.forest, &st.batch); err != nil {
		return err
	}
	d.version = t.revision + 1
	return t.putRelation(d)
}

// buildPrimary writes the primary tree, and counts how it differs from the stored one.
func (st *stage) buildPrimary(ctx context.Context, stored, given *rowsort.Stream, mode Mode) (result Result, err error) {
	width := st.layout.width()
	builder := tree.NewBuilder(st.layout.shape(0), st.store.tuning.blockWords, &st.batch)
	for {
		old, fresh := stored.Peek(), given.Peek()
		if err := cmp.Or(stored.Err(), given.Err()); err != nil {
			return result, err
		}
		if len(old) == 0 && len(fresh) == 0 {
			builder.Finish()
			return result, nil
		}
		if n := st.before(old, fresh); n > 0 {
			if mode == Replace {
				result.Deleted += n / width
			} else {
				builder.Add(old[:n])
			}
			stored.Skip(n)
		} else if n := st.before(fresh, old); n > 0 {
			if mode != Delete {
				result.Inserted += n / width
				builder.Add(fresh[:n])
			}
			given.Skip(n)
		} else {
			if mode == Delete {
				result.Deleted++
			} else {
				builder.Add(old[:width])
			}
			stored.Skip(width)
			given.Skip(width)
		}
		if err := st.flushIfFull(ctx); err != nil {
			return result, err
		}
	}
}

// before returns the length of some leading rows that are less than all the others.
func (st *stage) before(rows, others []value.Word) int {
	n, width := 0, st.layout.width()
	for n < len(rows) && n < st.store.tuning.chunkWords &&
		(len(others) == 0 || slices.Compare(rows[n:n+width], others[:width]) < 0) {
		n += width
	}
	return n
}

// buildSecondaries derives the other trees from the primary one.
func (st *stage) buildSecondaries(ctx context.Context, sorter *rowsort.Sorter) error {
	if err := st.flush(ctx); err != nil {
		return err
	}
	for n := 1; n < st.layout.trees(); n++ {
		shape := st.layout.shape(n)
		sorter.Reset(shape.Width)
		primary := st.store.scan(ctx, st.layout, st.layout.sources(n))
		if err := primary.Drain(shape.Width, sorter.Add); err != nil {
			return err
		}
		sorted, err := sorter.Sorted()
		if err != nil {
			return err
		}
		builder := tree.NewBuilder(shape, st.store.tuning.blockWords, &st.batch)
		err = sorted.Drain(shape.Width, func(rows []value.Word) error {
			builder.Add(rows)
			return st.flushIfFull(ctx)
		})
		if err != nil {
			return err
		}
		builder.Finish()
	}
	return nil
}

func (st *stage) flushIfFull(ctx context.Context) error {
	if st.batch.Bytes < st.store.tuning.stageBytes {
		return nil
	}
	return st.flush(ctx)
}

func (st *stage) flush(ctx context.Context) error {
	err := st.store.submit(ctx, func(t *txn) error { return t.putBlocks(st.layout.forest, &st.batch) })
	st.batch = tree.Batch{}
	return err
}

// scan reads some columns of a primary tree that nobody is changing. Each chunk
// has a transaction of its own: a long one would keep the file's map from growing.
func (s *Store) scan(ctx context.Context, l layout, columns []int) *rowsort.Stream {
	var rows []value.Word
	var rest tree.Position
	done := false
	read := func(tx *bolt.Tx) error {
		primary, err := openTree(tx, l.shape(0))
		if err != nil {
			return err
		}
		for primary.Scan(nil, rest); len(rows) < s.tuning.chunkWords && primary.Next(); {
			rows = primary.Block.AppendRows(rows, primary.From, primary.To, columns)
		}
		rest, done = primary.Rest(), !primary.More()
		return primary.Err()
	}
	return rowsort.NewStream(func() ([]value.Word, error) {
		if ctx.Err() != nil {
			return nil, fault.From(ctx.Err())
		}
		if rows = rows[:0]; done {
			return nil, nil
		}
		err := record.Guard(func() error { return s.db.View(read) })
		return rows, err
	})
}
