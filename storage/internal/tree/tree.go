// Package tree stores a sorted set of rows in a bbolt bucket. It cuts the rows into
// blocks, and each block is compressed and stored as one bbolt value.
//
// A fence is a key that separates two neighbouring blocks. Each block is stored under
// its upper fence as the bbolt key, and the stored value starts with the block's lower
// fence. A checksum covers both fences, and the blocks together cover all possible rows
// without gaps. A lookup that finds no row can therefore tell whether the row does not
// exist or its block has been lost.
//
// Everything here reads mapped pages, and must run under record.Guard, which turns a
// panic on a damaged page into an error.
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

// fenceEnd is the last word of a fence that is shorter than a row. It is greater than
// any stored word, so the fence sorts after every row with the same prefix.
const fenceEnd value.Word = math.MaxUint64

var fenceEndBytes = binary.BigEndian.AppendUint64(nil, uint64(fenceEnd))

// Spec identifies a tree and gives the width of its rows.
type Spec struct {
	// BucketID identifies the bbolt bucket, which holds all the trees of one relation.
	BucketID uint64
	// Number tells the trees of one bucket apart.
	Number int
	// Width is the number of words in a row, at least 1.
	Width int
}

// appendKey appends the bbolt key for a row or a prefix of a row. The keys of a tree
// sort in the same order as their words.
func (s Spec) appendKey(key []byte, words ...value.Word) []byte {
	key = binary.BigEndian.AppendUint16(key, uint16(s.Number))
	for _, w := range words {
		key = binary.BigEndian.AppendUint64(key, uint64(w))
	}
	return key
}

// Position is a place between two blocks, at which a scan can resume, even in a later
// transaction. The empty Position means the start when passed to Scan, and the end when
// returned by ResumePosition.
type Position string

// BeforeWrite is called before a key of a bucket is put or deleted. An error prevents
// the change.
type BeforeWrite func(b *bolt.Bucket, key []byte, deletion bool) error

// Tree reads and edits one tree in one transaction. It caches the block that it read
// last, so it must not be used after another Tree has changed the same rows.
type Tree struct {
	Spec
	// Block is the current block, whose rows in [From, To) match the scan.
	Block    block.Block
	From, To int
	// BeforeWrite, if set, is called before Edit changes a key.
	BeforeWrite BeforeWrite

	cursor              *bolt.Cursor
	lowFence, highFence []byte // the fences of Block; highFence is nil if there is no current block

	// The state of the current scan.
	prefix    []value.Word
	prefixKey []byte
	target    []byte // the next block to read is the one that covers this key
	more      bool
	err       error
}

// Open returns a Tree over the given bucket, which must be the one that spec.BucketID
// names.
func Open(bucket *bolt.Bucket, spec Spec) *Tree {
	return &Tree{Spec: spec, cursor: bucket.Cursor()}
}

// Scan starts a scan of the rows that begin with prefix; call Next for each block. The
// caller must not change prefix during the scan.
func (t *Tree) Scan(prefix []value.Word, from Position) {
	t.prefix, t.prefixKey = prefix, t.appendKey(t.prefixKey[:0], prefix...)
	t.more, t.err = true, nil
	if from == "" {
		t.target = append(t.target[:0], t.prefixKey...)
	} else {
		t.target = append(t.target[:0], from...)
	}
}

// Next moves to the next block of the scan, and sets Block, From and To. When it
// returns false, check Err.
func (t *Tree) Next() bool {
	if !t.more {
		return false
	}
	t.err = t.seek(t.target)
	if t.err != nil {
		t.more = false
		return false
	}
	t.From, t.To = t.Block.Match(t.prefix)
	// The next block can hold matches only if this block's upper fence lies inside the
	// prefix's range.
	rest, hasPrefix := bytes.CutPrefix(t.highFence, t.prefixKey)
	t.more = hasPrefix && len(rest) > 0 && !bytes.Equal(rest, fenceEndBytes)
	if t.more {
		t.target = successor(t.target[:0], t.highFence)
	}
	return true
}

// More reports whether the scan has blocks left.
func (t *Tree) More() bool { return t.more }

// ResumePosition returns the Position from which a new scan would read the remaining
// blocks.
func (t *Tree) ResumePosition() Position {
	if !t.more {
		return ""
	}
	return Position(t.target)
}

// Err returns the error that ended the scan.
func (t *Tree) Err() error { return t.err }

// AppendMatches appends the given columns of all the rows that start with prefix.
func (t *Tree) AppendMatches(dst, prefix []value.Word, columns []int) ([]value.Word, error) {
	t.Scan(prefix, "")
	for t.Next() {
		dst = t.Block.AppendRows(dst, t.From, t.To, columns)
	}
	return dst, t.err
}

// NextFirstWord may be called after a finished scan with a prefix of one word. It returns a
// lower bound on the first words of the rows that follow the scan's.
func (t *Tree) NextFirstWord() value.Word {
	switch {
	case t.To < t.Block.Len():
		return t.Block.At(t.To, 0)
	case bytes.Equal(t.highFence[2:], fenceEndBytes):
		return fenceEnd
	}
	return t.prefix[0]
}

// successor appends the least key that is greater than key.
func successor(dst, key []byte) []byte { return append(append(dst, key...), 0) }

// covers reports whether key lies between the fences of the current block.
func (t *Tree) covers(key []byte) bool {
	return bytes.Compare(key, t.highFence) <= 0 && bytes.Compare(t.lowFence, key) < 0
}

// seek makes the block that covers key the current one.
func (t *Tree) seek(key []byte) error {
	if t.covers(key) {
		return nil
	}
	t.highFence = nil
	high, sealed := t.cursor.Seek(key)
	body, ok := record.Unseal(t.BucketID, high, sealed)
	if !ok {
		return record.Damaged("a block of rows is missing or fails its checksum")
	}
	fields := record.Reader{Rest: body}
	t.lowFence = fields.Field()
	if !t.Block.Reset(fields.Rest, t.Width) {
		return record.Damaged("a block of rows is malformed")
	}
	t.highFence = high
	// The first block of a tree has an empty lower fence, so the first block of the next
	// tree also covers key. Comparing the tree numbers rules that out.
	if !t.covers(key) || !bytes.HasPrefix(high, key[:2]) {
		t.highFence = nil
		return record.Damaged("a block of rows is missing")
	}
	return nil
}
