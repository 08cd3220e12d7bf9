// Package index holds hot relations in memory.
//
// An Index is an immutable copy of a relation at one moment. Writes do not touch
// it: they are noted in a Log, and a View marks the keys written since as stale,
// to be read from disk. One Index thus serves every later snapshot.
package index

import (
	"math"
	"math/bits"

	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
)

// MaxWords is the size of the largest Index, whose offsets have 32 bits.
const MaxWords = math.MaxInt32

const tagBits = 3

// Index is rows sorted by some columns, with a directory over the first of those.
type Index struct {
	rows    []value.Word
	width   int
	columns []int

	// If the leading words are dense, the group of the word that is i payloads
	// above least is rows[starts[i]:starts[i+1]]. Otherwise slots is a hash table.
	least  value.Word
	starts []uint32
	slots  []slot
}

// slot locates a group. It is free if end is 0.
type slot struct {
	word       value.Word
	start, end uint32
}

// New indexes rows, which it keeps, by columns. Unless they are sorted so, it sorts them.
func New(rows []value.Word, width int, columns []int, sorted bool) *Index {
	if !sorted {
		rowsort.ByColumns(rows, width, columns)
	}
	x := &Index{rows: rows, width: width, columns: columns}
	if len(rows) > 0 && len(columns) > 0 && !x.addressDirectly() {
		x.hash()
	}
	return x
}

// Bytes returns the memory that the Index holds.
func (x *Index) Bytes() int64 {
	return 8*int64(cap(x.rows)) + 4*int64(len(x.starts)) + 16*int64(len(x.slots))
}

// distance counts the payloads from least to w. It rotates the tag to the top,
// so that a word with another tag is out of any range.
func (x *Index) distance(w value.Word) uint64 {
	return bits.RotateLeft64(uint64(w-x.least), -tagBits)
}

func (x *Index) addressDirectly() bool {
	const sparseness, slack = 4, 1024
	rows, width, lead := x.rows, x.width, x.columns[0]
	x.least = rows[lead]
	span := x.distance(rows[len(rows)-width+lead])
	if span > sparseness*uint64(len(rows)/width)+slack {
		return false
	}
	starts := grow.Table[uint32](int(span) + 2)
	for at := 0; at < len(rows); at += width {
		i := x.distance(rows[at+lead])
		if i > span {
			return false
		}
		starts[i+1] = uint32(at + width)
	}
	var end uint32
	for i := range starts {
		end = max(end, starts[i])
		starts[i] = end
	}
	x.starts = starts
	return true
}

func (x *Index) hash() {
	rows, width, lead := x.rows, x.width, x.columns[0]
	groups := 1
	for at := lead + width; at < len(rows); at += width {
		if rows[at] != rows[at-width] {
			groups++
		}
	}
	x.slots = grow.Table[slot](groups + groups/2 + 1)
	for start, end := 0, 0; start < len(rows); start = end {
		w := rows[start+lead]
		for end < len(rows) && rows[end+lead] == w {
			end += width
		}
		*x.slot(w) = slot{w, uint32(start), uint32(end)}
	}
}

// slot returns the slot of w, or the free one where it would go.
func (x *Index) slot(w value.Word) *slot {
	i, _ := bits.Mul64(value.Mix(uint64(w)), uint64(len(x.slots)))
	for x.slots[i].word != w && x.slots[i].end != 0 {
		if i++; i == uint64(len(x.slots)) {
			i = 0
		}
	}
	return &x.slots[i]
}

// Group returns the rows whose first indexed column is w.
func (x *Index) Group(w value.Word) []value.Word {
	if x.slots != nil {
		s := x.slot(w)
		return x.rows[s.start:s.end:s.end]
	}
	if i := x.distance(w); i < uint64(max(len(x.starts), 1)-1) {
		return x.rows[x.starts[i]:x.starts[i+1]:x.starts[i+1]]
	}
	return nil
}

// Lookup returns the rows whose first indexed columns equal key.
func (x *Index) Lookup(key []value.Word) []value.Word {
	if len(key) == 0 {
		return x.rows
	}
	rows, width := x.Group(key[0]), x.width
	if len(rows) <= width { // none or one, as for most keys
		for i := 1; i < len(key) && len(rows) > 0; i++ {
			if rows[x.columns[i]] != key[i] {
				return nil
			}
		}
		return rows
	}
	from, to := 0, int(uint32(len(rows))/uint32(width))
	for i := 1; i < len(key) && from < to; i++ {
		cells, w := rows[x.columns[i]:], key[i]
		for high := to; from < high; {
			if middle := int(uint(from+high) / 2); cells[middle*width] < w {
				from = middle + 1
			} else {
				high = middle
			}
		}
		// Most keys match one row or none, so the end is sought outwards from the start.
		low := from
		for low < to {
			probe := low + min(low-from, (to-low)/2)
			if cells[probe*width] == w {
				low = probe + 1
			} else {
				to = probe
			}
		}
	}
	return rows[from*width : to*width : to*width]
}
