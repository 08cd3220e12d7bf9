package storage

import (
	"math"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/block"
	"github.com/ddbd/ddbd/storage/internal/record"
	"github.com/ddbd/ddbd/storage/internal/tree"
)

// segmentReader answers the lookups of an Access from the trees of one segment.
type segmentReader struct {
	access *Access
	layout relationLayout
	// rowTree is the tree that whole facts are read from. columnPositions gives the
	// position in its rows of each column of the relation.
	rowTree         *tree.Tree
	columnPositions []int
	// columnTrees has, for each bound column, the tree that starts with that column. It
	// is nil if rowTree can be searched by the whole key or by its fingerprint.
	columnTrees []*tree.Tree

	fingerprint [1]value.Word // a scan prefix, kept here to avoid an allocation
	cost        int64         // the cost of the last read, in the unit of seekCost
}

func (r *segmentReader) openTrees() error {
	bucket, err := openRelationBucket(r.access.snapshot.tx, r.layout.bucketID)
	if err != nil {
		return err
	}
	access := r.access
	if !access.presorted && len(access.bound) < r.layout.arity {
		for _, col := range access.bound {
			r.columnTrees = append(r.columnTrees, tree.Open(bucket, r.layout.treeStartingWith(col)))
		}
	}
	r.rowTree = tree.Open(bucket, r.layout.treeSpec(r.access.treeNumber))
	return nil
}

// read adds to the snapshot's slab the rows that match the Access's key, until the chunk is
// full, and advances mark past them.
func (r *segmentReader) read(mark *bookmark) (err error) {
	if r.rowTree == nil {
		if err := r.openTrees(); err != nil {
			return err
		}
	}
	access := r.access
	r.cost = seekCost
	if mark.position == "" && len(r.columnTrees) > 1 {
		mark.column, err = r.mostSelectiveColumn()
		if err != nil {
			return err
		}
	}
	prefix := access.key
	switch {
	case access.presorted:
		// The key is a prefix of the rows of rowTree.
	case r.columnTrees == nil:
		// Every column of a hashed layout is bound, so the key is the whole fact.
		r.fingerprint[0] = fingerprint(access.key)
		prefix = r.fingerprint[:]
	case r.layout.hashed():
		return r.readThroughColumnIndex(mark)
	default:
		prefix = access.key[mark.column:][:1]
		// Scan the rotation that starts with one bound column, and filter by the others.
		if chosen := r.columnTrees[mark.column]; chosen != r.rowTree {
			r.rowTree = chosen
			r.columnPositions = r.layout.columnPositions(chosen.Number)
		}
	}
	r.rowTree.Scan(prefix, mark.position)
	for !r.chunkIsFull() && r.rowTree.Next() {
		r.collectMatches()
	}
	mark.position = r.rowTree.ResumePosition()
	return r.rowTree.Err()
}

func (r *segmentReader) chunkIsFull() bool {
	snapshot := r.access.snapshot
	return len(snapshot.slab.current) >= snapshot.store.tuning.chunkWords
}

// collectMatches adds to the slab the rows of rowTree's current block that match the
// key.
func (r *segmentReader) collectMatches() {
	access := r.access
	rowBlock := &r.rowTree.Block
	from, to := r.rowTree.From, r.rowTree.To
	r.cost += int64((to - from) * r.layout.arity)
	if access.presorted {
		access.snapshot.slab.add(rowBlock, from, to, r.columnPositions)
		return
	}
	for row := from; row < to; row++ {
		if r.matches(rowBlock, row) {
			access.snapshot.slab.add(rowBlock, row, row+1, r.columnPositions)
		}
	}
}

func (r *segmentReader) matches(rowBlock *block.Block, row int) bool {
	for i, w := range r.access.key {
		if rowBlock.At(row, r.columnPositions[r.access.indexColumns[i]]) != w {
			return false
		}
	}
	return true
}

// readThroughColumnIndex is read for a hashed layout in which only some columns are
// bound. It finds fingerprints in the tree of one bound column, and looks each up in
// the primary tree.
func (r *segmentReader) readThroughColumnIndex(mark *bookmark) error {
	columnTree := r.columnTrees[mark.column]
	columnTree.Scan(r.access.key[mark.column:][:1], mark.position)
	for !r.chunkIsFull() && columnTree.Next() {
		for entry := columnTree.From; entry < columnTree.To; entry++ {
			if err := r.collectByFingerprint(columnTree.Block.At(entry, 1)); err != nil {
				return err
			}
		}
	}
	mark.position = columnTree.ResumePosition()
	return columnTree.Err()
}

// collectByFingerprint adds to the slab the facts with the given fingerprint that match
// the key. The fingerprint comes from a column's tree, so it is damage if no fact has
// it.
func (r *segmentReader) collectByFingerprint(fingerprint value.Word) error {
	r.fingerprint[0] = fingerprint
	r.cost += seekCost
	found := false
	r.rowTree.Scan(r.fingerprint[:], "")
	for r.rowTree.Next() {
		found = found || r.rowTree.From < r.rowTree.To
		r.collectMatches()
	}
	if err := r.rowTree.Err(); err != nil || found {
		return err
	}
	return record.Damaged("an index of %s lists a fact that is missing", r.access.descriptor.indicator)
}

// mostSelectiveColumn returns the index in columnTrees of the bound column whose word
// matches the fewest rows. It reads at most a few blocks of each tree, and returns 0 if
// every column has more matches than those hold.
func (r *segmentReader) mostSelectiveColumn() (int, error) {
	const maxBlocks = 4
	best := 0
	fewest := math.MaxInt
	for i, columnTree := range r.columnTrees {
		count := 0
		columnTree.Scan(r.access.key[i:i+1], "")
		for n := 0; n < maxBlocks && count < fewest && columnTree.Next(); n++ {
			count += columnTree.To - columnTree.From
			r.cost += seekCost
		}
		if err := columnTree.Err(); err != nil {
			return 0, err
		}
		if !columnTree.More() && count < fewest {
			best = i
			fewest = count
		}
		if fewest <= 1 {
			break
		}
	}
	return best, nil
}
