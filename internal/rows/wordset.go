package rows

import (
	"math/bits"

	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
)

// wordSet is a set of words that takes the smallest of three forms. One word is
// kept in base. Words of one tag that lie close together, as dictionary ids and
// small integers do, are a bitmap that starts at base. Any others are hashed.
// The zero value is empty.
type wordSet struct {
	base   value.Word
	cells  []uint64 // the bitmap, or the open-addressed table
	count  uint32
	hashed bool
	shift  uint8
}

const wordSetBytes = 40

// spareCells is the memory that the sets of one Distinct reuse as they grow.
type spareCells struct {
	// tables has, by size, the one that a set last outgrew. The next set to reach
	// that size finds it still in the processor's cache.
	tables [12][]uint64
	words  []value.Word
}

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

// home needs a full mix: a single multiplication sends evenly spaced integers to
// a few long runs, for some spacings.
func (s *wordSet) home(w value.Word) int { return int(value.Mix(uint64(w)) >> (s.shift & 63)) }

func (s *wordSet) has(w value.Word) bool {
	if !s.hashed {
		if i := distance(s.base, w); i/64 < uint64(len(s.cells)) {
			return s.cells[i/64]&(1<<(i%64)) != 0
		}
		return w == s.base
	}
	for at := s.home(w); ; at = (at + 1) & (len(s.cells) - 1) {
		if cell := s.cells[at]; cell == uint64(w) || cell == 0 {
			return cell != 0
		}
	}
}

// skip returns the offset of the first word at a multiple of stride that is not
// in the set, or an offset past the end.
func (s *wordSet) skip(words []value.Word, stride int) int {
	at := 0
	if s.hashed {
		return s.skipHashed(words, stride)
	}
	for at < len(words) && len(s.cells) == 0 && words[at] == s.base {
		at += stride
	}
	for bitmap := s.cells; at < len(words); at += stride {
		if i := distance(s.base, words[at]); i/64 >= uint64(len(bitmap)) || bitmap[i/64]&(1<<(i%64)) == 0 {
			break
		}
	}
	return at
}

func (s *wordSet) skipHashed(words []value.Word, stride int) (at int) {
	cells, mask := s.cells, len(s.cells)-1
	for ; at < len(words); at += stride {
		w := words[at]
		for i := s.home(w); cells[i] != uint64(w); i = (i + 1) & mask {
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
	case s.hashed && 8*int(s.count) <= 5*len(s.cells) || !s.hashed && distance(s.base, w)/64 < uint64(len(s.cells)):
		s.place(w)
		return 0
	}
	old := *s
	spare.words = append(old.appendTo(spare.words[:0]), w)
	s.reshape(spare.words, spare)
	for _, w := range spare.words {
		s.place(w)
	}
	if size := bits.TrailingZeros(uint(len(old.cells))); old.hashed && size < len(spare.tables) {
		spare.tables[size] = old.cells
	}
	return 8 * (len(s.cells) - len(old.cells))
}

// reshape makes empty cells of the form that suits some words.
func (s *wordSet) reshape(members []value.Word, spare *spareCells) {
	// With its margins, a bitmap of this span is as large as the table. A small one is taken in any case.
	const bitsPerSlot, smallSpan = 32, 1 << 12
	words := spanOf(members[0])
	words.add(members)
	slots := max(8, 1<<bits.Len(uint(2*s.count-1)))
	if s.hashed = !words.within(max(bitsPerSlot*slots, min(smallSpan, 256*slots))); s.hashed {
		s.cells, s.shift = spare.take(slots), uint8(64-bits.TrailingZeros(uint(slots)))
		return
	}
	base, size := words.padded()
	s.base, s.cells = base, grow.Table[uint64](size/64+1)
}

func (s *wordSet) place(w value.Word) {
	if !s.hashed {
		i := distance(s.base, w)
		s.cells[i/64] |= 1 << (i % 64)
		return
	}
	at := s.home(w)
	for s.cells[at] != 0 {
		at = (at + 1) & (len(s.cells) - 1)
	}
	s.cells[at] = uint64(w)
}

// appendTo appends the words of a set that is not empty.
func (s *wordSet) appendTo(words []value.Word) []value.Word {
	switch {
	case len(s.cells) == 0:
		return append(words, s.base)
	case s.hashed:
		// Which cells are in use is random, so this keeps them without a branch.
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
