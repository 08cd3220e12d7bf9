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

// A relation bucket is the bbolt bucket that holds all the trees of one segment of a relation. It is
// nested in relationBucketsParent under an id that is never reused. Bucket 0 is
// special: it holds the tree that finds a dictionary entry by its hash.

func relationBucketKey(bucketID uint64) []byte { return binary.BigEndian.AppendUint64(nil, bucketID) }

func openRelationBucket(tx *bolt.Tx, bucketID uint64) (*bolt.Bucket, error) {
	parent, err := topLevelBucket(tx, relationBucketsParent)
	if err != nil {
		return nil, err
	}
	bucket := parent.Bucket(relationBucketKey(bucketID))
	if bucket == nil {
		return nil, record.Damaged("a bucket of rows is missing")
	}
	// Edits tend to come in order or in bulk, where bbolt's half-full pages waste space.
	bucket.FillPercent = 0.9
	return bucket, nil
}

func openTree(tx *bolt.Tx, spec tree.Spec) (*tree.Tree, error) {
	bucket, err := openRelationBucket(tx, spec.BucketID)
	if err != nil {
		return nil, err
	}
	return tree.Open(bucket, spec), nil
}

func openDictionary(tx *bolt.Tx, cat *catalog) (*dictionary.Reader, error) {
	entries, err := topLevelBucket(tx, entriesBucket)
	if err != nil {
		return nil, err
	}
	entries.FillPercent = 1 // it is only appended to
	bucket, err := openRelationBucket(tx, dictionary.TreeSpec.BucketID)
	if err != nil {
		return nil, err
	}
	return dictionary.NewReader(entries, bucket, cat.nextID), nil
}

// newBucketID reserves an id for a relation bucket. putBlocks creates the bucket
// itself.
func (t *writeTxn) newBucketID() uint64 {
	t.writeCount++
	t.nextBucketID++
	return t.nextBucketID - 1
}

// createTrees writes empty trees, which must all belong to the same relation bucket.
func (t *writeTxn) createTrees(specs ...tree.Spec) error {
	var batch tree.Batch
	for _, spec := range specs {
		tree.NewBuilder(spec, t.tuning.blockWords, &batch).Finish()
	}
	return t.putBlocks(specs[0].BucketID, &batch)
}

// putBlocks appends blocks to a relation bucket that is being built, and creates the
// bucket if it is missing. The blocks arrive in key order, so pages are filled
// completely.
func (t *writeTxn) putBlocks(bucketID uint64, batch *tree.Batch) error {
	parent, err := topLevelBucket(t.tx, relationBucketsParent)
	if err != nil {
		return err
	}
	t.writeCount++
	bucket, err := parent.CreateBucketIfNotExists(relationBucketKey(bucketID))
	if err != nil {
		return err
	}
	bucket.FillPercent = 1
	return batch.Put(bucket)
}

// freeBuckets drops the in-memory indexes of some buckets, and deletes those that neither a
// relation nor the history needs. Each bucket gets a job of its own, apart from the write that
// dropped it, so that a relation with damaged pages can still be dropped.
//
// A bucket that cannot be deleted because a write fails is tried again by the next
// call, which may have no arguments. A damaged bucket is left in the file.
func (s *Store) freeBuckets(bucketIDs ...uint64) {
	s.mu.Lock()
	bucketIDs = append(s.unfreedBuckets, bucketIDs...)
	s.unfreedBuckets = nil
	s.mu.Unlock()
	if len(bucketIDs) == 0 {
		return
	}
	kept := s.committed.Load().keptBuckets()
	for _, bucketID := range bucketIDs {
		s.statistics.forget(bucketID)
		if s.indexes != nil {
			s.indexes.Forget(bucketID)
		}
		if slices.Contains(kept, bucketID) {
			continue
		}
		err := s.submit(context.Background(), func(txn *writeTxn) error { return txn.deleteBucket(bucketID) })
		if err != nil && fault.From(err).Code != fault.Corrupt {
			s.mu.Lock()
			s.unfreedBuckets = append(s.unfreedBuckets, bucketID)
			s.mu.Unlock()
		}
	}
}

// deleteBucket checks the pages of a relation bucket and deletes it. A missing bucket
// is not an error.
func (t *writeTxn) deleteBucket(bucketID uint64) error {
	parent, err := topLevelBucket(t.tx, relationBucketsParent)
	if err != nil {
		return err
	}
	key := relationBucketKey(bucketID)
	bucket := parent.Bucket(key)
	if bucket == nil {
		return nil
	}
	root := uint64(bucket.Root())
	if err := t.checkPages(func(file *pages.File) error { return file.CheckBucket(root) }); err != nil {
		return err
	}
	t.writeCount++
	return parent.DeleteBucket(key)
}

// unusedBuckets returns the ids of the relation buckets that the catalog does not refer
// to.
func unusedBuckets(tx *bolt.Tx, cat *catalog) ([]uint64, error) {
	parent, err := topLevelBucket(tx, relationBucketsParent)
	if err != nil {
		return nil, err
	}
	used := slices.Insert(cat.keptBuckets(), 0, dictionary.TreeSpec.BucketID)
	var unused []uint64
	found := 0
	err = parent.ForEachBucket(func(key []byte) error {
		bucketID := binary.BigEndian.Uint64(key)
		if _, ok := slices.BinarySearch(used, bucketID); ok {
			found++
		} else {
			unused = append(unused, bucketID)
		}
		return nil
	})
	if found != len(used) {
		// A bucket that looks unused may be the missing bucket under a damaged key, so
		// none may be freed.
		return nil, record.Damaged("a bucket of rows is missing")
	}
	return unused, err
}
