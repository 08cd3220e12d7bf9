// Package tree keeps a sorted set of rows as blocks in a bbolt bucket.
//
// A block's key is its upper fence, and its value repeats the fence of the block
// before. The fences of a tree thus tile the space of rows under checksums: a
// block proves that a row is absent, and a lost block cannot pass for no rows.
//
// Everything here reads mapped pages, and must run under record.Guard.
package tree

import (
	"bytes"
	"encoding/binary"
	"math"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/block"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// beyond ends a fence that is shorter than a row. No row holds it.
const beyond value.Word = math.MaxUint64

var beyondBytes = binary.BigEndian.AppendUint64(nil, uint64(beyond))

// Shape identifies a tree and says how long its rows are.
type Shape struct {
	// Forest numbers the bucket, which holds all the trees of one relation.
	Forest uint64
	// Number tells the trees of a forest apart.
	Number int
	// Width is the number of words in a row, at least 1.
	Width int
}

// appendKey appends words in a form that sorts as they do.
func (s Shape) appendKey(key []byte, words ...value.Word) []byte {
	key = binary.BigEndian.AppendUint16(key, uint16(s.Number))
	for _, w := range words {
		key = binary.BigEndian.AppendUint64(key, uint64(w))
	}
	return key
}

// Position is a place between two blocks. It outlives its transaction. The empty
// Position stands for the start when it is given, and for the end when it is returned.
type Position string

// BeforeWrite may refuse a change to a key of a bucket.
type BeforeWrite func(b *bolt.Bucket, key []byte, deletion bool) error

// Tree is a view of one tree in one transaction. It keeps the block it read
// last, so it must not be used once another Tree has changed the same rows.
type Tree struct {
	Shape
	// Block is the current block, whose rows in [From, To) match the scan.
	Block    block.Block
	From, To int
	// BeforeWrite, if set, is asked before Edit changes a key.
	BeforeWrite BeforeWrite

	cursor    *bolt.Cursor
	low, high []byte // the fences of Block; high is nil if there is none

	prefix    []value.Word
	prefixKey []byte
	target    []byte // the next block to read is the one that covers this key
	more      bool
	err       error
}

// Open returns a view of a tree in the bucket of its forest.
func Open(forest *bolt.Bucket, shape Shape) *Tree {
	return &Tree{Shape: shape, cursor: forest.Cursor()}
}

// Scan prepares Next to visit the rows that start with prefix, which it keeps.
func (t *Tree) Scan(prefix []value.Word, from Position) {
	t.prefix, t.prefixKey = prefix, t.appendKey(t.prefixKey[:0], prefix...)
	t.more, t.err = true, nil
	if from == "" {
		t.target = append(t.target[:0], t.prefixKey...)
	} else {
		t.target = append(t.target[:0], from...)
	}
}

// Next moves to the next block of the scan. After false, see Err.
func (t *Tree) Next() bool {
	if !t.more {
		return false
	}
	if t.err = t.seek(t.target); t.err != nil {
		t.more = false
		return false
	}
	t.From, t.To = t.Block.Match(t.prefix)
	rest, shared := bytes.CutPrefix(t.high, t.prefixKey)
	if t.more = shared && len(rest) > 0 && !bytes.Equal(rest, beyondBytes); t.more {
		t.target = successor(t.target[:0], t.high)
	}
	return true
}

// More reports whether the scan has blocks left.
func (t *Tree) More() bool { return t.more }

// Rest returns the Position from which another scan would finish this one.
func (t *Tree) Rest() Position {
	if !t.more {
		return ""
	}
	return Position(t.target)
}

// Err returns the error that ended the scan.
func (t *Tree) Err() error { return t.err }

// AppendMatches appends the given columns of all the rows that start with prefix.
func (t *Tree) AppendMatches(dst, prefix []value.Word, columns []int) ([]value.Word, error) {
	for t.Scan(prefix, ""); t.Next(); {
		dst = t.Block.AppendRows(dst, t.From, t.To, columns)
	}
	return dst, t.err
}

// successor appends the least key that is greater than key.
func successor(dst, key []byte) []byte { return append(append(dst, key...), 0) }

func (t *Tree) covers(key []byte) bool {
	return bytes.Compare(key, t.high) <= 0 && bytes.Compare(t.low, key) < 0
}

// seek makes the block that covers key the current one.
func (t *Tree) seek(key []byte) error {
	if t.covers(key) {
		return nil
	}
	t.high = nil
	high, sealed := t.cursor.Seek(key)
	body, ok := record.Unseal(t.Forest, high, sealed)
	if !ok {
		return record.Damaged("a block of rows is missing or fails its checksum")
	}
	fields := record.Reader{Rest: body}
	t.low = fields.Field()
	if !t.Block.Reset(fields.Rest, t.Width) {
		return record.Damaged("a block of rows is malformed")
	}
	t.high = high
	// A first block has no lower fence, so it must also belong to this tree.
	if !t.covers(key) || !bytes.HasPrefix(high, key[:2]) {
		t.high = nil
		return record.Damaged("a block of rows is missing")
	}
	return nil
}
