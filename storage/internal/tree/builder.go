package tree

import (
	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/block"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// capacity returns the number of rows in a block of about blockWords words. A block of
// very wide rows is made larger, because its column headers would otherwise outweigh
// its data.
func (s Spec) capacity(blockWords int) int {
	const maxCountedWidth = 16
	return max(1, blockWords/min(s.Width, maxCountedWidth))
}

// Batch holds finished blocks until a transaction writes them.
type Batch struct {
	// Bytes is the total size of the keys and values.
	Bytes int

	keys, values [][]byte
}

// Put writes the blocks into the bucket that they were built for.
func (b *Batch) Put(bucket *bolt.Bucket) error {
	for i, key := range b.keys {
		if err := bucket.Put(key, b.values[i]); err != nil {
			return err
		}
	}
	return nil
}

// Builder cuts sorted, distinct rows into blocks. It needs no transaction.
type Builder struct {
	spec      Spec
	out       *Batch
	fullWords int    // the size of a full block
	lowFence  []byte // the lower fence of the block being filled
	rows      []value.Word
	scratch   []byte
}

// NewBuilder returns a Builder for a whole tree. It adds each finished block to out.
func NewBuilder(spec Spec, blockWords int, out *Batch) *Builder {
	return &Builder{spec: spec, out: out, fullWords: spec.capacity(blockWords) * spec.Width}
}

// Add appends rows that are greater than all before them. It does not keep the slice.
func (b *Builder) Add(rows []value.Word) {
	for len(rows) > 0 {
		if len(b.rows) == b.fullWords {
			lastRow := b.rows[b.fullWords-b.spec.Width:]
			b.emit(b.fence(lastRow, rows))
		}
		n := min(len(rows), b.fullWords-len(b.rows))
		b.rows = append(b.rows, rows[:n]...)
		rows = rows[n:]
	}
}

// Finish adds the last block, which even an empty tree has.
func (b *Builder) Finish() { b.emit(b.spec.appendKey(nil, fenceEnd)) }

// fence returns a short key that separates two rows: it is at least last and less than
// next.
func (b *Builder) fence(last, next []value.Word) []byte {
	n := 1
	for last[n-1] == next[n-1] {
		n++
	}
	key := b.spec.appendKey(nil, last[:n]...)
	if n < len(last) {
		key = append(key, fenceEndBytes...)
	}
	return key
}

// emit packs the buffered rows into a block whose upper bound (its fence) is the key
// high, and adds it to the batch.
func (b *Builder) emit(high []byte) {
	body := record.AppendField(b.scratch[:0], b.lowFence)
	body = block.Append(body, b.rows, b.spec.Width)
	b.scratch = record.Seal(b.spec.BucketID, high, body)
	b.out.keys = append(b.out.keys, high)
	b.out.values = append(b.out.values, append([]byte(nil), b.scratch...))
	b.out.Bytes += len(high) + len(b.scratch)
	b.lowFence = high
	b.rows = b.rows[:0]
}
