package rows

import (
	"math/bits"

	"github.com/ddbd/ddbd/internal/value"
)

// wordSet is an open-addressed set of words. The zero value is empty.
type wordSet struct {
	slots []value.Word
	count uint32
	shift uint8
}

const wordSetBytes = 32

func (s *wordSet) home(w value.Word) int {
	return int(uint64(w) * 0x9e3779b97f4a7c15 >> (s.shift & 63))
}

func (s *wordSet) has(w value.Word) bool {
	if s.count == 0 {
		return false
	}
	for at := s.home(w); ; at = (at + 1) & (len(s.slots) - 1) {
		if slot := s.slots[at]; slot == w || slot == value.None {
			return slot == w
		}
	}
}

// insert adds a word that is absent, and returns by how many bytes the set grew.
func (s *wordSet) insert(w value.Word) (grown int) {
	if s.count++; 4*int(s.count) > 3*len(s.slots) {
		old := s.slots
		s.slots = make([]value.Word, max(4, 2*len(old)))
		s.shift = uint8(64 - bits.TrailingZeros(uint(len(s.slots))))
		for _, w := range old {
			if w != value.None {
				s.place(w)
			}
		}
		grown = 8 * (len(s.slots) - len(old))
	}
	s.place(w)
	return grown
}

func (s *wordSet) place(w value.Word) {
	at := s.home(w)
	for s.slots[at] != value.None {
		at = (at + 1) & (len(s.slots) - 1)
	}
	s.slots[at] = w
}
