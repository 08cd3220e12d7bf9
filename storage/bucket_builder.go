package storage

import (
	"context"

	"github.com/ddbd/ddbd/internal/pipeline"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
	"github.com/ddbd/ddbd/storage/internal/tree"
)

// bucketBuilder writes the trees of a new relation bucket from sorted rows, in commits
// of a few megabytes. Readers cannot see the bucket until the relation's record in the
// catalog refers to it.
type bucketBuilder struct {
	store  *Store
	layout relationLayout
	batch  tree.Batch // finished blocks that have not been committed yet
}

// newBucketBuilder reserves a bucket id, in a commit of its own.
func (s *Store) newBucketBuilder(ctx context.Context, arity int) (*bucketBuilder, error) {
	builder := &bucketBuilder{store: s, layout: relationLayout{arity: arity}}
	return builder, s.submit(ctx, func(txn *writeTxn) error {
		builder.layout.bucketID = txn.newBucketID()
		return nil
	})
}

// writeTree builds a tree from sorted, distinct rows and returns their number. The
// caller must call flush to commit the last blocks.
func (b *bucketBuilder) writeTree(ctx context.Context, spec tree.Spec, rows *rowsort.Stream) (count int, err error) {
	treeBuilder := tree.NewBuilder(spec, b.store.tuning.blockWords, &b.batch)
	// One batch is committed while the next is built.
	err = pipeline.Run(1, func(full *tree.Batch, send func() error) error {
		return rows.Drain(spec.Width, func(rows []value.Word) error {
			treeBuilder.Add(rows)
			count += len(rows) / spec.Width
			if b.batch.Bytes < b.store.tuning.buildCommitBytes {
				return nil
			}
			*full, b.batch = b.batch, tree.Batch{}
			return send()
		})
	}, func(full *tree.Batch) error { return b.commit(ctx, full) })
	treeBuilder.Finish()
	return count, err
}

// writeSortedTree calls writeTree with the rows of a sorter.
func (b *bucketBuilder) writeSortedTree(ctx context.Context, spec tree.Spec, sorter *rowsort.Sorter) (count int, err error) {
	rows, err := sorter.Sorted()
	if err != nil {
		return 0, err
	}
	return b.writeTree(ctx, spec, rows)
}

// writeSecondaryTrees derives all the other trees from the primary tree, and commits
// them. It resets the sorter.
func (b *bucketBuilder) writeSecondaryTrees(ctx context.Context, sorter *rowsort.Sorter) error {
	if err := b.flush(ctx); err != nil {
		return err
	}
	for n := 1; n < b.layout.treeCount(); n++ {
		spec := b.layout.treeSpec(n)
		sorter.Reset(spec.Width)
		rows := b.store.scanTree(ctx, b.layout.treeSpec(0), b.layout.sourceColumns(n))
		if err := rows.Drain(spec.Width, sorter.Add); err != nil {
			return err
		}
		if _, err := b.writeSortedTree(ctx, spec, sorter); err != nil {
			return err
		}
	}
	return b.flush(ctx)
}

// flush commits the finished blocks.
func (b *bucketBuilder) flush(ctx context.Context) error { return b.commit(ctx, &b.batch) }

// commit writes the blocks of a batch, and empties it.
func (b *bucketBuilder) commit(ctx context.Context, batch *tree.Batch) error {
	if batch.Bytes == 0 {
		return nil
	}
	err := b.store.submit(ctx, func(txn *writeTxn) error { return txn.putBlocks(b.layout.bucketID, batch) })
	*batch = tree.Batch{}
	return err
}
