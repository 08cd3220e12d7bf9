// Package block packs rows of words column by column. Each word is stored as its
// difference from the least of its column, in as few bits as the column needs,
// so any row can be read without decoding those before it.
package block

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/ddbd/ddbd/internal/value"
)

const (
	countSize  = 2
	headerSize = 10 // of a column: base, shift, bits
	// padding lets every cell be read with one 8-byte load.
	padding = 8
	// maxUnaligned is the widest cell that such a load covers at any bit offset.
	maxUnaligned = 56
)

// column describes cells that stand for base + cell<<shift.
type column struct {
	base        value.Word
	shift, bits uint8
	offset      int // of the first cell in Block.data
}

func (c *column) size(rows int) int { return (rows*int(c.bits) + 7) / 8 }

// Append appends the block of rows, which are flat and width words long, to dst.
// There must be fewer than 65,536 of them.
func Append(dst []byte, rows []value.Word, width int) []byte {
	count := len(rows) / width
	dst = binary.LittleEndian.AppendUint16(dst, uint16(count))
	for i := range width {
		cells := rows[min(i, len(rows)):]
		c := measure(cells, width)
		dst = slices.Grow(dst, headerSize+c.size(count)+padding)
		dst = append(binary.LittleEndian.AppendUint64(dst, uint64(c.base)), c.shift, c.bits)
		dst = c.pack(dst, cells, width)
	}
	return append(dst, make([]byte, padding)...)
}

// measure finds the narrowest coding of every stride-th word. It compares them
// as signed numbers, so that small negative integers lie near small positive ones.
func measure(words []value.Word, stride int) column {
	if len(words) == 0 {
		return column{}
	}
	least, greatest, varying := int64(words[0]), int64(words[0]), value.Word(0)
	for i := 0; i < len(words); i += stride {
		least, greatest = min(least, int64(words[i])), max(greatest, int64(words[i]))
		varying |= words[i] ^ words[0]
	}
	shift := bits.TrailingZeros64(uint64(varying)) % 64
	size := bits.Len64(uint64(greatest-least) >> shift)
	if size > maxUnaligned {
		size = 64
	}
	return column{base: value.Word(least), shift: uint8(shift), bits: uint8(size)}
}

func (c *column) pack(dst []byte, words []value.Word, stride int) []byte {
	var pending uint64
	var used uint8
	for i := 0; i < len(words); i += stride {
		cell := uint64(words[i]-c.base) >> c.shift
		pending |= cell << used
		if used += c.bits; used >= 64 {
			dst = binary.LittleEndian.AppendUint64(dst, pending)
			used -= 64
			pending = cell >> (c.bits - used)
		}
	}
	return binary.LittleEndian.AppendUint64(dst, pending)[:len(dst)+int(used+7)/8]
}

// Block reads packed rows in place. It is valid as long as the bytes given to Reset.
type Block struct {
	data    []byte
	count   int
	columns []column
}

// Reset points b at data and reports whether that is a block of width columns.
func (b *Block) Reset(data []byte, width int) bool {
	b.data, b.count, b.columns = data, 0, slices.Grow(b.columns[:0], width)
	if len(data) < countSize {
		return false
	}
	count, at := int(binary.LittleEndian.Uint16(data)), countSize
	for range width {
		if at+headerSize > len(data) {
			return false
		}
		c := column{value.Word(binary.LittleEndian.Uint64(data[at:])), data[at+8], data[at+9], at + headerSize}
		if c.shift > 63 || c.bits > maxUnaligned && c.bits != 64 {
			return false
		}
		b.columns = append(b.columns, c)
		at = c.offset + c.size(count)
	}
	if at+padding != len(data) {
		return false
	}
	b.count = count
	return true
}

// Len returns the number of rows.
func (b *Block) Len() int { return b.count }

// At returns one word.
func (b *Block) At(row, col int) value.Word {
	c := &b.columns[col]
	bit := uint(row) * uint(c.bits)
	cell := binary.LittleEndian.Uint64(b.data[c.offset+int(bit/8):]) >> (bit % 8) & (1<<c.bits - 1)
	return c.base + value.Word(cell<<(c.shift%64))
}

// Match returns the range of the rows that start with prefix. The rows must be sorted.
func (b *Block) Match(prefix []value.Word) (from, to int) {
	to = b.count
	for col, w := range prefix {
		for high := to; from < high; {
			if middle := (from + high) / 2; b.At(middle, col) < w {
				from = middle + 1
			} else {
				high = middle
			}
		}
		for low := from; low < to; {
			if middle := (low + to) / 2; b.At(middle, col) == w {
				low = middle + 1
			} else {
				to = middle
			}
		}
	}
	return from, to
}

// AppendRows appends the given columns of the rows in [from, to) to dst.
func (b *Block) AppendRows(dst []value.Word, from, to int, columns []int) []value.Word {
	start, size := len(dst), (to-from)*len(columns)
	if size == 0 {
		return dst
	}
	dst = slices.Grow(dst, size)[:start+size]
	for i, col := range columns {
		c := &b.columns[col]
		c.unpack(dst[start+i:], len(columns), b.data[c.offset:], from)
	}
	return dst
}

// unpack fills every stride-th word of dst, starting with cell number from.
// Inlined, its loop would lose its registers to the caller's.
//
//go:noinline
func (c *column) unpack(dst []value.Word, stride int, cells []byte, from int) {
	mask, step, base, scale := uint64(1)<<c.bits-1, uint(c.bits), c.base, uint64(1)<<c.shift
	bit := uint(from) * step
	for i := uint(0); i < uint(len(dst)); i += uint(stride) {
		cell := binary.LittleEndian.Uint64(cells[bit/8:bit/8+8]) >> (bit % 8) & mask
		dst[i] = base + value.Word(cell*scale)
		bit += step
	}
}

// Columns returns the column numbers from first up to but not including end.
func Columns(first, end int) []int {
	columns := make([]int, end-first)
	for i := range columns {
		columns[i] = first + i
	}
	return columns
}
