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

// spareCells has, by size, the table that a set last outgrew. The next set to
// reach that size finds it still in the processor's cache.
type spareCells [12][]uint64

func (spare *spareCells) take(size int) []uint64 {
	kept := &spare[bits.TrailingZeros(uint(size))%len(spare)]
	if len(*kept) != size {
		return grow.Make[uint64](size)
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
	if s.hashed || len(s.cells) == 0 {
		for at < len(words) && s.has(words[at]) {
			at += stride
		}
		return at
	}
	for bitmap := s.cells; at < len(words); at += stride {
		if i := distance(s.base, words[at]); i/64 >= uint64(len(bitmap)) || bitmap[i/64]&(1<<(i%64)) == 0 {
			break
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
	s.reshape(&old, w, spare)
	old.each(s.place)
	s.place(w)
	if size := bits.TrailingZeros(uint(len(old.cells))); old.hashed && size < len(spare) {
		spare[size] = old.cells
	}
	return 8 * (len(s.cells) - len(old.cells))
}

// reshape makes empty cells of the form that suits the old words and one more.
func (s *wordSet) reshape(old *wordSet, w value.Word, spare *spareCells) {
	words := spanOf(w)
	old.each(words.add)
	// A bitmap is quicker, so it may be a little larger.
	const bitsPerSlot = 4 * 64
	slots := max(8, 1<<bits.Len(uint(2*s.count-1)))
	if s.hashed = !words.within(bitsPerSlot * slots); s.hashed {
		s.cells, s.shift = spare.take(slots), uint8(64-bits.TrailingZeros(uint(slots)))
		return
	}
	base, size := words.padded()
	s.base, s.cells = base, make([]uint64, size/64+1)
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

func (s *wordSet) each(visit func(value.Word)) {
	if len(s.cells) == 0 {
		visit(s.base)
	}
	for i, cell := range s.cells {
		if s.hashed && cell != 0 {
			visit(value.Word(cell))
		}
		for ; !s.hashed && cell != 0; cell &= cell - 1 {
			visit(s.base + value.Word(64*i+bits.TrailingZeros64(cell))<<3)
		}
	}
}
