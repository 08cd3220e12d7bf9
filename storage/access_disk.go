package storage

import (
	"encoding/binary"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/tree"
)

// diskReader answers the lookups of an Access from disk, one segment after another.
type diskReader struct {
	access   *Access
	segments []segmentReader
	cost     int64 // the cost of the last read, in the unit of seekCost

	// Cursor n stands for bookmarks[n-1]. Equal bookmarks share a Cursor, and each
	// follows a full chunk of rows, so the size of the data bounds their number however
	// many cursors are abandoned.
	bookmarks []bookmark
	cursors   map[bookmark]Cursor
}

// bookmark says where a lookup resumes. The zero value means the start.
type bookmark struct {
	key      string // the words of Access.key, little-endian
	segment  int
	position tree.Position
	column   int // the index in columnTrees of the tree being scanned, if columnTrees is used
}

func (b bookmark) restoreKey(key []value.Word) {
	for i := range key {
		key[i] = value.Word(binary.LittleEndian.Uint64([]byte(b.key[8*i : 8*i+8])))
	}
}

func newDiskReader(access *Access) *diskReader {
	reader := &diskReader{access: access}
	for _, s := range access.descriptor.segments() {
		layout := access.descriptor.layoutOf(s)
		reader.segments = append(reader.segments, segmentReader{access: access, layout: layout, columnPositions: layout.columnPositions(access.treeNumber)})
	}
	return reader
}

// cursor returns the Cursor for a bookmark that read has advanced, or 0 if the lookup
// is finished.
func (r *diskReader) cursor(mark bookmark) Cursor {
	if mark.segment == len(r.segments) {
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

// read collects in the snapshot's slab one chunk of the rows that match the Access's key, and
// advances mark past them.
func (r *diskReader) read(mark *bookmark) error {
	snapshot := r.access.snapshot
	if mark.position != "" { // the result is longer than one chunk
		snapshot.expectScan(r.access.descriptor)
	}
	snapshot.slab.discard()
	r.cost = 0
	for mark.segment < len(r.segments) && !r.segments[mark.segment].chunkIsFull() {
		part := &r.segments[mark.segment]
		err := part.read(mark)
		r.cost += part.cost
		if err != nil {
			return err
		}
		if mark.position == "" {
			*mark = bookmark{segment: mark.segment + 1}
		}
	}
	return nil
}
