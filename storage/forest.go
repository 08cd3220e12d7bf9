package storage

import (
	"context"
	"encoding/binary"
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/storage/internal/dictionary"
	"github.com/ddbd/ddbd/storage/internal/pages"
	"github.com/ddbd/ddbd/storage/internal/record"
	"github.com/ddbd/ddbd/storage/internal/tree"
)

// A forest is the bucket that holds the trees of one relation, or the tree of the
// dictionary. Its number is never reused.

func forestKey(forest uint64) []byte { return binary.BigEndian.AppendUint64(nil, forest) }

func openForest(tx *bolt.Tx, forest uint64) (*bolt.Bucket, error) {
	forests, err := bucket(tx, forestsBucket)
	if err != nil {
		return nil, err
	}
	b := forests.Bucket(forestKey(forest))
	if b == nil {
		return nil, record.Damaged("a bucket of rows is missing")
	}
	// Edits tend to come in order or in bulk, where bbolt's half-full pages waste space.
	b.FillPercent = 0.9
	return b, nil
}

func openTree(tx *bolt.Tx, shape tree.Shape) (*tree.Tree, error) {
	forest, err := openForest(tx, shape.Forest)
	if err != nil {
		return nil, err
	}
	return tree.Open(forest, shape), nil
}

func openDictionary(tx *bolt.Tx, c *catalog) (*dictionary.Reader, error) {
	entries, err := bucket(tx, entriesBucket)
	if err != nil {
		return nil, err
	}
	entries.FillPercent = 1 // it is only appended to
	forest, err := openForest(tx, dictionary.Shape.Forest)
	if err != nil {
		return nil, err
	}
	return dictionary.NewReader(entries, forest, c.nextID), nil
}

// newForest reserves a number. The bucket comes with its first blocks.
func (t *txn) newForest() uint64 {
	t.writes++
	t.nextForest++
	return t.nextForest - 1
}

// plant writes empty trees, which share a forest.
func (t *txn) plant(shapes ...tree.Shape) error {
	var batch tree.Batch
	for _, shape := range shapes {
		tree.NewBuilder(shape, t.tuning.blockWords, &batch).Finish()
	}
	return t.putBlocks(shapes[0].Forest, &batch)
}

// putBlocks adds blocks to the end of a forest that is being built.
func (t *txn) putBlocks(forest uint64, batch *tree.Batch) error {
	forests, err := bucket(t.tx, forestsBucket)
	if err != nil {
		return err
	}
	t.writes++
	b, err := forests.CreateBucketIfNotExists(forestKey(forest))
	if err != nil {
		return err
	}
	b.FillPercent = 1
	return batch.Put(b)
}

// fell frees forests that no relation refers to. It has commits of its own, so that
// a damaged relation can still be dropped. What the disk keeps it from freeing, the
// next call tries again.
func (s *Store) fell(forests ...uint64) {
	s.mu.Lock()
	forests, s.unfelled = append(s.unfelled, forests...), nil
	s.mu.Unlock()
	for _, forest := range forests {
		if s.indexes != nil {
			s.indexes.Forget(forest)
		}
		err := s.submit(context.Background(), func(t *txn) error {
			forests, err := bucket(t.tx, forestsBucket)
			if err != nil || forests.Bucket(forestKey(forest)) == nil {
				return err
			}
			root := uint64(forests.Bucket(forestKey(forest)).Root())
			if err := t.checkPages(func(f *pages.File) error { return f.CheckBucket(root) }); err != nil {
				return err
			}
			t.writes++
			return forests.DeleteBucket(forestKey(forest))
		})
		if err != nil && fault.From(err).Code != fault.Corrupt {
			s.mu.Lock()
			s.unfelled = append(s.unfelled, forest)
			s.mu.Unlock()
		}
	}
}

func unusedForests(tx *bolt.Tx, c *catalog) ([]uint64, error) {
	forests, err := bucket(tx, forestsBucket)
	if err != nil {
		return nil, err
	}
	used := []uint64{dictionary.Shape.Forest}
	for _, d := range c.relations {
		used = append(used, d.forest)
	}
	slices.Sort(used)
	var unused []uint64
	found := 0
	err = forests.ForEachBucket(func(key []byte) error {
		forest := binary.BigEndian.Uint64(key)
		if _, ok := slices.BinarySearch(used, forest); ok {
			found++
		} else {
			unused = append(unused, forest)
		}
		return nil
	})
	if found != len(used) {
		// What looks unused may be the missing one under a damaged key.
		return nil, record.Damaged("a bucket of rows is missing")
	}
	return unused, err
}
