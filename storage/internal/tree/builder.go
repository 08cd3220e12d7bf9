package tree

import (
	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/block"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// capacity returns the rows in a block of about blockWords words. Wide rows get
// more, or the headers of the columns would outweigh them.
func (s Shape) capacity(blockWords int) int {
	const widest = 16
	return max(1, blockWords/min(s.Width, widest))
}

// Batch is finished blocks that wait for a transaction.
type Batch struct {
	// Bytes is their size.
	Bytes int

	keys, values [][]byte
}

// Put writes the blocks into the bucket of their forest.
func (b *Batch) Put(forest *bolt.Bucket) error {
	for i, key := range b.keys {
		if err := forest.Put(key, b.values[i]); err != nil {
			return err
		}
	}
	return nil
}

// Builder cuts sorted, distinct rows into blocks. It needs no transaction.
type Builder struct {
	shape   Shape
	out     *Batch
	full    int // words
	low     []byte
	rows    []value.Word
	scratch []byte
}

// NewBuilder returns the Builder of a whole tree, which adds its blocks to out.
func NewBuilder(shape Shape, blockWords int, out *Batch) *Builder {
	return &Builder{shape: shape, out: out, full: shape.capacity(blockWords) * shape.Width}
}

// Add appends rows that are greater than all before them. It does not keep the slice.
func (b *Builder) Add(rows []value.Word) {
	for len(rows) > 0 {
		if len(b.rows) == b.full {
			b.emit(b.fence(b.rows[b.full-b.shape.Width:], rows))
		}
		n := min(len(rows), b.full-len(b.rows))
		b.rows, rows = append(b.rows, rows[:n]...), rows[n:]
	}
}

// Finish adds the last block, which even an empty tree has.
func (b *Builder) Finish() { b.emit(b.shape.appendKey(nil, beyond)) }

// fence returns a short key that is at least last and less than next.
func (b *Builder) fence(last, next []value.Word) []byte {
	n := 1
	for last[n-1] == next[n-1] {
		n++
	}
	key := b.shape.appendKey(nil, last[:n]...)
	if n < len(last) {
		key = append(key, beyondBytes...)
	}
	return key
}

func (b *Builder) emit(high []byte) {
	body := block.Append(record.AppendField(b.scratch[:0], b.low), b.rows, b.shape.Width)
	b.scratch = record.Seal(b.shape.Forest, high, body)
	b.out.keys = append(b.out.keys, high)
	b.out.values = append(b.out.values, append([]byte(nil), b.scratch...))
	b.out.Bytes += len(high) + len(b.scratch)
	b.low, b.rows = high, b.rows[:0]
}
