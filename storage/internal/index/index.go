// Package index keeps frequently read relations in memory.
//
// An Index is an immutable copy of a relation at one moment. Writes do not change it.
// They are recorded in a Log, from which a View marks the keys written since as stale,
// and the caller reads those keys from disk. One Index can thus serve later snapshots
// too.
package index

import (
	"math"
	"math/bits"
	"runtime"

	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
)

// MaxWords is the size of the largest Index, whose offsets have 32 bits.
const MaxWords = math.MaxInt32

// tagBits is the number of low bits of a value.Word that hold its tag. The other bits
// are its payload.
const tagBits = 3

// Index holds rows sorted by some columns. A group is the rows that have the same word
// in the first of those columns, and a table finds any group in constant time.
type Index struct {
	rows    []value.Word
	width   int
	columns []int

	// If the words of the first column are dense, the table is direct-addressed: the
	// group of a word at distance i from minWord is rows[starts[i]:starts[i+1]].
	// If each of those groups has exactly one row, as for a column of consecutive ids, the
	// group is row i, and consecutive is their number in place of starts.
	// Otherwise hashTable is used, with linear probing.
	minWord     value.Word
	consecutive uint64
	starts      []uint32
	hashTable   []hashEntry
}

// hashEntry says that the group of word is rows[start:end]. The entry is free if end is
// 0.
type hashEntry struct {
	word       value.Word
	start, end uint32
}

// New returns an Index of rows by the given columns, and takes ownership of rows. If
// sorted is false, it first sorts them by those columns.
func New(rows []value.Word, width int, columns []int, sorted bool) *Index {
	if !sorted {
		rowsort.ByColumns(rows, width, columns)
	}
	index := &Index{rows: rows, width: width, columns: columns}
	if len(rows) > 0 && len(columns) > 0 && !index.buildDirectTable() {
		index.buildHashTable()
	}
	return index
}

// Bytes returns the memory that the Index holds.
func (x *Index) Bytes() int64 {
	return 8*int64(cap(x.rows)) + 4*int64(len(x.starts)) + 16*int64(len(x.hashTable))
}

// distance returns the payload of word minus the payload of minWord. It rotates the
// difference of the tags into the top bits, so a word with a different tag gets a
// distance beyond any table.
func (x *Index) distance(word value.Word) uint64 {
	return bits.RotateLeft64(uint64(word-x.minWord), -tagBits)
}

// buildDirectTable fills x.starts, and returns false if the words of the first column
// are too sparse for that.
func (x *Index) buildDirectTable() bool {
	// The table may have maxEntriesPerRow entries for each row, plus slack. The slack is generous
	// to a small relation, whose table stays in the processor's cache all the same.
	const maxEntriesPerRow = 4
	rows, width := x.rows, x.width
	slack := uint64(1024 + min(16*len(rows)/width, 1<<17))
	lead := x.columns[0]
	x.minWord = rows[lead]
	span := x.distance(rows[len(rows)-width+lead])
	if span > maxEntriesPerRow*uint64(len(rows)/width)+slack {
		return false
	}
	if x.isConsecutive() {
		x.consecutive = span + 1
		return true
	}
	starts := grow.Table[uint32](int(span) + 2)
	for at := 0; at < len(rows); at += width {
		i := x.distance(rows[at+lead])
		if i > span {
			return false
		}
		starts[i+1] = uint32(at + width)
	}
	// Give each absent word an empty range.
	var end uint32
	for i := range starts {
		end = max(end, starts[i])
		starts[i] = end
	}
	x.starts = starts
	return true
}

// isConsecutive reports whether each row's first indexed word is at the distance of its number.
func (x *Index) isConsecutive() bool {
	var number uint64
	for at := x.columns[0]; at < len(x.rows); at += x.width {
		if x.distance(x.rows[at]) != number {
			return false
		}
		number++
	}
	return true
}

func (x *Index) buildHashTable() {
	rows, width := x.rows, x.width
	lead := x.columns[0]
	groups := 1
	for at := lead + width; at < len(rows); at += width {
		if rows[at] != rows[at-width] {
			groups++
		}
	}
	x.hashTable = grow.Table[hashEntry](groups + groups/2 + 1)
	for start, end := 0, 0; start < len(rows); start = end {
		word := rows[start+lead]
		for end < len(rows) && rows[end+lead] == word {
			end += width
		}
		*x.findEntry(word) = hashEntry{word, uint32(start), uint32(end)}
	}
}

// findEntry returns the hash table's entry for word, or the free entry where word would go.
func (x *Index) findEntry(word value.Word) *hashEntry {
	i, _ := bits.Mul64(value.Mix(uint64(word)), uint64(len(x.hashTable)))
	for x.hashTable[i].word != word && x.hashTable[i].end != 0 {
		i++
		if i == uint64(len(x.hashTable)) {
			i = 0
		}
	}
	return &x.hashTable[i]
}

// Group returns the rows whose first indexed column is word.
func (x *Index) Group(word value.Word) []value.Word {
	if x.hashTable != nil {
		entry := x.findEntry(word)
		return x.rows[entry.start:entry.end:entry.end]
	}
	i := x.distance(word)
	if i < x.consecutive {
		return x.rows[int(i)*x.width:][:x.width:x.width]
	}
	if i < uint64(max(len(x.starts), 1)-1) {
		return x.rows[x.starts[i]:x.starts[i+1]:x.starts[i+1]]
	}
	return nil
}

// Lookup returns the rows whose first indexed columns equal key.
func (x *Index) Lookup(key []value.Word) []value.Word {
	if len(key) == 0 {
		return x.rows
	}
	rows := x.Group(key[0])
	width := x.width
	if len(rows) <= width { // at most one row, as for most keys
		for i := 1; i < len(key) && len(rows) > 0; i++ {
			if rows[x.columns[i]] != key[i] {
				return nil
			}
		}
		return rows
	}
	from, to := 0, int(uint32(len(rows))/uint32(width))
	for i := 1; i < len(key) && from < to; i++ {
		cells := rows[x.columns[i]:]
		word := key[i]
		for high := to; from < high; {
			middle := int(uint(from+high) / 2)
			if cells[middle*width] < word {
				from = middle + 1
			} else {
				high = middle
			}
		}
		// Most keys match at most one row, so a galloping search from the first match
		// finds the end sooner than a binary search would.
		low := from
		for low < to {
			probe := low + min(low-from, (to-low)/2)
			if cells[probe*width] == word {
				low = probe + 1
			} else {
				to = probe
			}
		}
	}
	return rows[from*width : to*width : to*width]
}

// Prefetch reads the first row of the groups of words[0], words[stride] and so on, for up to 64
// words. Each pass is a short loop of independent reads, so that many wait for memory at once.
func (x *Index) Prefetch(words []value.Word, stride int) {
	var starts [64]uint32
	count := 0
	for at := 0; at < len(words) && count < len(starts) && x.hashTable != nil; at += stride {
		slot, _ := bits.Mul64(value.Mix(uint64(words[at])), uint64(len(x.hashTable)))
		starts[count] = x.hashTable[slot].start
		count++
	}
	for at := 0; at < len(words) && count < len(starts) && x.starts != nil; at += stride {
		if i := x.distance(words[at]); i < uint64(len(x.starts)) {
			starts[count] = x.starts[i]
			count++
		}
	}
	for at := 0; at < len(words) && count < len(starts) && x.consecutive > 0; at += stride {
		if i := x.distance(words[at]); i < x.consecutive {
			starts[count] = uint32(int(i) * x.width)
			count++
		}
	}
	var touched value.Word
	rows, last := x.rows, x.width-1
	for _, start := range starts[:count] {
		if end := int(start) + last; end < len(rows) {
			touched ^= rows[start] ^ rows[end]
		}
	}
	runtime.KeepAlive(touched)
}
