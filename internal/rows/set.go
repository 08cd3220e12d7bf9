package rows

import "github.com/ddbd/ddbd/internal/value"

// few is the size up to which a set is searched without a hash table.
const few = 8

// Set numbers distinct rows in order of arrival.
type Set struct {
	Log
	// A slot has the high half of a row's hash above the row's number plus one.
	// The hash's top bits choose the slot, so growing reads no rows.
	slots []uint64
	shift uint8
}

// NewSet returns an empty Set.
func NewSet(width int) Set { return Set{Log: NewLog(width)} }

// Bytes returns the memory that the Set holds.
func (s *Set) Bytes() int { return s.Log.Bytes() + 8*len(s.slots) }

// Find returns the number of a row, or -1.
func (s *Set) Find(row []value.Word) int {
	if s.slots == nil {
		return s.scan(row)
	}
	i, _ := s.probe(row, value.HashRow(row))
	return i
}

// Add returns the number of a row, which it adds if it is new.
func (s *Set) Add(row []value.Word) (i int, added bool) {
	if s.slots == nil {
		if i = s.scan(row); i >= 0 {
			return i, false
		}
		if s.Append(row); s.count > few {
			s.startHashing()
		}
		return s.count - 1, true
	}
	hash := value.HashRow(row)
	i, free := s.probe(row, hash)
	if i >= 0 {
		return i, false
	}
	s.Append(row)
	s.slots[free] = hash>>32<<32 | uint64(s.count)
	if 3*s.count > 2*len(s.slots) {
		s.rehash(s.slots, s.shift-1)
	}
	return s.count - 1, true
}

func (s *Set) probe(row []value.Word, hash uint64) (i, free int) {
	for at := int(hash >> s.shift); ; at = (at + 1) & (len(s.slots) - 1) {
		slot := s.slots[at]
		if slot == 0 {
			return -1, at
		}
		if i := int(uint32(slot)) - 1; slot>>32 == hash>>32 && equal(row, s.Row(i)) {
			return i, at
		}
	}
}

func (s *Set) startHashing() {
	var slots [few + 1]uint64
	for i := range slots {
		slots[i] = value.HashRow(s.Row(i))>>32<<32 | uint64(i+1)
	}
	s.rehash(slots[:], 64-5)
}

func (s *Set) rehash(old []uint64, shift uint8) {
	s.slots, s.shift = make([]uint64, 1<<(64-shift)), shift
	for _, slot := range old {
		if slot == 0 {
			continue
		}
		at := int(slot >> shift)
		for s.slots[at] != 0 {
			at = (at + 1) & (len(s.slots) - 1)
		}
		s.slots[at] = slot
	}
}

// equal reports whether other starts with row.
func equal(row, other []value.Word) bool {
	for i, w := range row {
		if other[i] != w {
			return false
		}
	}
	return true
}
