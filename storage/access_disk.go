package storage

import (
	"encoding/binary"
	"math"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/block"
	"github.com/ddbd/ddbd/storage/internal/record"
	"github.com/ddbd/ddbd/storage/internal/tree"
)

// diskReader answers the lookups of an Access from the trees on disk.
type diskReader struct {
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

	// Cursor n stands for bookmarks[n-1]. Equal bookmarks share a Cursor, and each
	// follows a full chunk of rows, so the size of the data bounds their number however
	// many cursors are abandoned.
	bookmarks []bookmark
	cursors   map[bookmark]Cursor
}

// bookmark says where a lookup resumes. The zero value means the start.
type bookmark struct {
	key      string // the words of Access.key, little-endian
	position tree.Position
	column   int // the index in columnTrees of the tree being scanned, if columnTrees is used
}

func (b bookmark) restoreKey(key []value.Word) {
	for i := range key {
		key[i] = value.Word(binary.LittleEndian.Uint64([]byte(b.key[8*i : 8*i+8])))
	}
}

func newDiskReader(access *Access) *diskReader {
	layout := access.descriptor.layout()
	return &diskReader{access: access, layout: layout, columnPositions: layout.columnPositions(access.treeNumber)}
}

// cursor returns the Cursor for a bookmark that read has advanced, or 0 if the lookup
// is finished.
func (r *diskReader) cursor(mark bookmark) Cursor {
	if mark.position == "" {
		return 0
	}
	var key []byte
	for _, w := range r.access.key {
		key = binary.LittleEndian.AppendUint64(key, uint64(w))
	}
	mark.key = string(key)
	cursor, ok := r.cursors[mark]
	if !ok {
		if r.cursors == nil {
			r.cursors = map[bookmark]Cursor{}
		}
		r.bookmarks = append(r.bookmarks, mark)
		cursor = Cursor(len(r.bookmarks))
		r.cursors[mark] = cursor
	}
	return cursor
}

func (r *diskReader) openTrees() error {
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

// read collects in the snapshot's slab one chunk of the rows that match the Access's
// key, and advances mark past them.
func (r *diskReader) read(mark *bookmark) (err error) {
	if r.rowTree == nil {
		if err := r.openTrees(); err != nil {
			return err
		}
	}
	access := r.access
	if mark.position != "" { // the result is longer than one chunk
		access.snapshot.expectScan(access.descriptor)
	}
	access.snapshot.slab.discard()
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

func (r *diskReader) chunkIsFull() bool {
	snapshot := r.access.snapshot
	return len(snapshot.slab.current) >= snapshot.store.tuning.chunkWords
}

// collectMatches adds to the slab the rows of rowTree's current block that match the
// key.
func (r *diskReader) collectMatches() {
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

func (r *diskReader) matches(rowBlock *block.Block, row int) bool {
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
func (r *diskReader) readThroughColumnIndex(mark *bookmark) error {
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
func (r *diskReader) collectByFingerprint(fingerprint value.Word) error {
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
func (r *diskReader) mostSelectiveColumn() (int, error) {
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
