package rows

import (
	"math/bits"

	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
)

// wordSet is a set of words with three representations. A single word is kept in base.
// Words of one tag that lie close together, as dictionary ids and small integers do,
// are kept in a bitmap that starts at base. Other words are kept in a hash table with
// linear probing. The zero value is an empty set.
type wordSet struct {
	base   value.Word
	cells  []uint64 // the bitmap, or the open-addressed table
	count  uint32
	hashed bool
	shift  uint8 // hash >> shift is a word's first slot
}

// wordSetBytes is the size of a wordSet without its cells.
const wordSetBytes = 40

// spareCells is the memory that the sets of one Distinct reuse as they grow.
type spareCells struct {
	// tables holds, by the logarithm of its size, the hash table that a set outgrew most
	// recently. The next set to reach that size finds it still in the processor's cache.
	tables [12][]uint64
	words  []value.Word // scratch for the members of a set being rebuilt
}

// take returns a zeroed hash table, reusing a spare one if possible. The size must be a
// power of two.
func (spare *spareCells) take(size int) []uint64 {
	kept := &spare.tables[bits.TrailingZeros(uint(size))%len(spare.tables)]
	if len(*kept) != size {
		return grow.Table[uint64](size)
	}
	cells := *kept
	*kept = nil
	clear(cells)
	return cells
}

// homeSlot returns the slot at which the search for w starts. It needs a full hash mix:
// with a single multiplication, integers at certain even spacings cluster into a few
// long probe sequences.
func (s *wordSet) homeSlot(w value.Word) int { return int(value.Mix(uint64(w)) >> (s.shift & 63)) }

func (s *wordSet) has(w value.Word) bool {
	if !s.hashed {
		if i := offsetFrom(s.base, w); i/64 < uint64(len(s.cells)) {
			return s.cells[i/64]&(1<<(i%64)) != 0
		}
		return w == s.base
	}
	for at := s.homeSlot(w); ; at = (at + 1) & (len(s.cells) - 1) {
		if cell := s.cells[at]; cell == uint64(w) || cell == 0 {
			return cell != 0
		}
	}
}

// skipPresent checks the words at offsets 0, stride, 2*stride and so on. It returns the
// offset of the first that is not in the set, or an offset past the end if all are.
func (s *wordSet) skipPresent(words []value.Word, stride int) int {
	at := 0
	if s.hashed {
		return s.skipPresentHashed(words, stride)
	}
	for at < len(words) && len(s.cells) == 0 && words[at] == s.base {
		at += stride
	}
	for bitmap := s.cells; at < len(words); at += stride {
		if i := offsetFrom(s.base, words[at]); i/64 >= uint64(len(bitmap)) || bitmap[i/64]&(1<<(i%64)) == 0 {
			break
		}
	}
	return at
}

func (s *wordSet) skipPresentHashed(words []value.Word, stride int) (at int) {
	cells := s.cells
	mask := len(cells) - 1
	for ; at < len(words); at += stride {
		w := words[at]
		for i := s.homeSlot(w); cells[i] != uint64(w); i = (i + 1) & mask {
			if cells[i] == 0 {
				return at
			}
		}
	}
	return at
}

// insert adds a word that is absent, and returns by how many bytes the set grew.
func (s *wordSet) insert(w value.Word, spare *spareCells) (grown int) {
	s.count++
	switch {
	case s.count == 1:
		s.base = w
		return 0
	case s.hashed && 8*int(s.count) <= 5*len(s.cells), // the hash table has room
		!s.hashed && offsetFrom(s.base, w)/64 < uint64(len(s.cells)): // the bitmap reaches w
		s.place(w)
		return 0
	}
	if grown := s.extendBitmap(w); grown > 0 {
		s.place(w)
		return grown
	}
	old := *s
	spare.words = append(old.appendTo(spare.words[:0]), w)
	s.rebuild(spare.words, spare)
	for _, w := range spare.words {
		s.place(w)
	}
	if size := bits.TrailingZeros(uint(len(old.cells))); old.hashed && size < len(spare.tables) {
		spare.tables[size] = old.cells
	}
	return 8 * (len(s.cells) - len(old.cells))
}

// extendBitmap doubles a large, dense bitmap if it then reaches w, and returns by how many bytes
// it grew. That is much quicker than to rebuild it.
func (s *wordSet) extendBitmap(w value.Word) (grown int) {
	const minCells, minMembersPerCell = 8, 4
	size := len(s.cells)
	if s.hashed || size < minCells || int(s.count) < minMembersPerCell*size {
		return 0
	}
	below := 0
	if offsetFrom(s.base, w)/64 >= uint64(2*size) {
		below = size
	}
	base := s.base - value.Word(64*below)<<3
	if offsetFrom(base, w)/64 >= uint64(2*size) {
		return 0
	}
	cells := grow.Table[uint64](2 * size)
	copy(cells[below:], s.cells)
	s.base, s.cells = base, cells
	return 8 * size
}

// rebuild chooses the representation that suits members, and gives the set empty cells
// for it.
func (s *wordSet) rebuild(members []value.Word, spare *spareCells) {
	// A bitmap that spans bitsPerSlot words for each slot is, with its margins, as large as
	// the hash table would be. A bitmap of up to smallSpan words may be sparser than that.
	const bitsPerSlot, smallSpan = 32, 1 << 12
	words := spanOf(members[0])
	words.add(members)
	slots := max(8, 1<<bits.Len(uint(2*s.count-1)))
	maxSpan := max(bitsPerSlot*slots, min(smallSpan, 256*slots))
	s.hashed = !words.within(maxSpan)
	if s.hashed {
		s.cells = spare.take(slots)
		s.shift = uint8(64 - bits.TrailingZeros(uint(slots)))
		return
	}
	base, size := words.padded()
	s.base = base
	s.cells = grow.Table[uint64](size/64 + 1)
}

// place stores w in the cells, which must have room for it.
func (s *wordSet) place(w value.Word) {
	if !s.hashed {
		i := offsetFrom(s.base, w)
		s.cells[i/64] |= 1 << (i % 64)
		return
	}
	at := s.homeSlot(w)
	for s.cells[at] != 0 {
		at = (at + 1) & (len(s.cells) - 1)
	}
	s.cells[at] = uint64(w)
}

// appendTo appends the members of the set, which must not be empty, to words.
func (s *wordSet) appendTo(words []value.Word) []value.Word {
	switch {
	case len(s.cells) == 0:
		return append(words, s.base)
	case s.hashed:
		// A branch on whether a cell is in use would be unpredictable. So every cell is copied,
		// and end advances only past cells that are not zero.
		end := len(words)
		words = grow.By(words, len(s.cells))
		for _, cell := range s.cells {
			words[end] = value.Word(cell)
			end += int((cell | -cell) >> 63)
		}
		return words[:end]
	}
	for i, cell := range s.cells {
		for ; cell != 0; cell &= cell - 1 {
			words = append(words, s.base+value.Word(64*i+bits.TrailingZeros64(cell))<<3)
		}
	}
	return words
}
