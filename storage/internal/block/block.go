// Package block compresses rows of words column by column, with frame-of-reference
// encoding and bit packing. Each word is stored as a cell: its difference from the
// least word of its column, in as few bits as the column needs. Any row can be read
// without decoding the rows before it.
package block

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/ddbd/ddbd/internal/value"
)

const (
	countSize  = 2  // the bytes of the row count
	headerSize = 10 // the bytes of a column's base, shift and bits
	// padding lets every cell be read with one 8-byte load.
	padding = 8
	// maxUnalignedBits is the widest cell that one 8-byte load covers at any bit offset.
	// Wider cells are stored in 64 bits, which keeps them aligned to bytes.
	maxUnalignedBits = 56
)

// column describes the encoding of one column. Each cell has the given number of bits,
// and stands for the word base + cell<<shift.
type column struct {
	base        value.Word
	shift, bits uint8
	offset      int // of the first cell in Block.data
}

func (c *column) size(rows int) int { return (rows*int(c.bits) + 7) / 8 }

// Append encodes rows, each width words long, as a block and appends it to dst. There
// must be fewer than 65,536 rows.
func Append(dst []byte, rows []value.Word, width int) []byte {
	count := len(rows) / width
	dst = binary.LittleEndian.AppendUint16(dst, uint16(count))
	for i := range width {
		cells := rows[min(i, len(rows)):]
		encoding := chooseEncoding(cells, width)
		dst = slices.Grow(dst, headerSize+encoding.size(count)+padding)
		dst = binary.LittleEndian.AppendUint64(dst, uint64(encoding.base))
		dst = append(dst, encoding.shift, encoding.bits)
		dst = encoding.pack(dst, cells, width)
	}
	return append(dst, make([]byte, padding)...)
}

// chooseEncoding returns the narrowest encoding for every stride-th word. It compares
// the words as signed numbers, so that small negative integers lie near small positive
// ones.
func chooseEncoding(words []value.Word, stride int) column {
	if len(words) == 0 {
		return column{}
	}
	least, greatest := int64(words[0]), int64(words[0])
	var varying value.Word // the bits in which any two of the words differ
	for i := 0; i < len(words); i += stride {
		least, greatest = min(least, int64(words[i])), max(greatest, int64(words[i]))
		varying |= words[i] ^ words[0]
	}
	shift := bits.TrailingZeros64(uint64(varying)) % 64
	size := bits.Len64(uint64(greatest-least) >> shift)
	if size > maxUnalignedBits {
		size = 64
	}
	return column{base: value.Word(least), shift: uint8(shift), bits: uint8(size)}
}

// pack appends the cells for every stride-th word to dst, padded to a whole byte.
func (c *column) pack(dst []byte, words []value.Word, stride int) []byte {
	var pending uint64
	var used uint8
	for i := 0; i < len(words); i += stride {
		cell := uint64(words[i]-c.base) >> c.shift
		pending |= cell << used
		used += c.bits
		if used >= 64 {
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

// Reset makes b read data, and reports whether data is a well-formed block of width
// columns.
func (b *Block) Reset(data []byte, width int) bool {
	b.data = data
	b.count = 0
	b.columns = slices.Grow(b.columns[:0], width)
	if len(data) < countSize {
		return false
	}
	count := int(binary.LittleEndian.Uint16(data))
	at := countSize
	for range width {
		if at+headerSize > len(data) {
			return false
		}
		encoding := column{
			base:   value.Word(binary.LittleEndian.Uint64(data[at:])),
			shift:  data[at+8],
			bits:   data[at+9],
			offset: at + headerSize,
		}
		if encoding.shift > 63 || encoding.bits > maxUnalignedBits && encoding.bits != 64 {
			return false
		}
		b.columns = append(b.columns, encoding)
		at = encoding.offset + encoding.size(count)
	}
	if at+padding != len(data) {
		return false
	}
	b.count = count
	return true
}

// Len returns the number of rows.
func (b *Block) Len() int { return b.count }

// At returns the word in the given row and column.
func (b *Block) At(row, col int) value.Word {
	encoding := &b.columns[col]
	bit := uint(row) * uint(encoding.bits)
	cell := binary.LittleEndian.Uint64(b.data[encoding.offset+int(bit/8):]) >> (bit % 8) & (1<<encoding.bits - 1)
	return encoding.base + value.Word(cell<<(encoding.shift%64))
}

// Match returns the range of the rows that start with prefix. The rows must be sorted.
func (b *Block) Match(prefix []value.Word) (from, to int) {
	to = b.count
	// For each column, two binary searches narrow [from, to) to the rows that have its
	// word.
	for col, word := range prefix {
		for high := to; from < high; {
			middle := (from + high) / 2
			if b.At(middle, col) < word {
				from = middle + 1
			} else {
				high = middle
			}
		}
		for low := from; low < to; {
			middle := (low + to) / 2
			if b.At(middle, col) == word {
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
	start := len(dst)
	size := (to - from) * len(columns)
	if size == 0 {
		return dst
	}
	dst = slices.Grow(dst, size)[:start+size]
	for i, col := range columns {
		encoding := &b.columns[col]
		encoding.unpack(dst[start+i:], len(columns), b.data[encoding.offset:], from)
	}
	return dst
}

// unpack decodes consecutive cells, starting with cell number from, into every
// stride-th word of dst. It is not inlined, because its loop would then compete with
// the caller's variables for registers.
//
//go:noinline
func (c *column) unpack(dst []value.Word, stride int, cells []byte, from int) {
	mask := uint64(1)<<c.bits - 1
	step := uint(c.bits)
	base := c.base
	scale := uint64(1) << c.shift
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
