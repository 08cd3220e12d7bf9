package rows

import (
	"math/bits"
	"slices"

	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
)

// maxScanned is the number of rows up to which a Set uses linear search and has no
// index.
const maxScanned = 8

// Set numbers distinct rows in order of arrival.
type Set struct {
	Log
	// slots is a hash table with linear probing. A slot holds the high 32 bits of a row's
	// hash above the row's number plus one, or 0 if it is free. The top bits of the hash
	// choose the slot, so the table can grow without reading the rows.
	slots []uint64
	shift uint8 // hash >> shift is a row's first slot
	// direct replaces slots when the rows are single words that lie close together. It is
	// indexed by a word's offset from base, and holds the row's number plus one, or 0.
	direct []int32
	base   value.Word
}

// NewSet returns an empty Set.
func NewSet(width int) Set { return Set{Log: NewLog(width)} }

// Bytes returns the memory that the Set holds.
func (s *Set) Bytes() int { return s.Log.Bytes() + 8*len(s.slots) + 4*len(s.direct) }

// Find returns the number of a row, or -1.
func (s *Set) Find(row []value.Word) int {
	switch {
	case s.direct != nil:
		if at := offsetFrom(s.base, row[0]); at < uint64(len(s.direct)) {
			return int(s.direct[at]) - 1
		}
		return -1
	case s.slots == nil:
		return s.scan(row)
	}
	i, _ := s.probe(row, value.HashRow(row))
	return i
}

// Add returns the number of a row, which it adds if it is new.
func (s *Set) Add(row []value.Word) (i int, added bool) {
	if s.slots == nil {
		i = s.Find(row)
		if i >= 0 {
			return i, false
		}
		s.Append(row)
		if s.direct != nil && offsetFrom(s.base, row[0]) < uint64(len(s.direct)) {
			s.direct[offsetFrom(s.base, row[0])] = int32(s.count)
		} else if s.count > maxScanned {
			s.rebuild()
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
		s.rebuild()
	}
	return s.count - 1, true
}

// probe looks a row up in s.slots. It returns the row's number, or -1 and the free slot
// where the row belongs.
func (s *Set) probe(row []value.Word, hash uint64) (i, free int) {
	for at := int(hash >> s.shift); ; at = (at + 1) & (len(s.slots) - 1) {
		slot := s.slots[at]
		if slot == 0 {
			return -1, at
		}
		if i := int(uint32(slot)) - 1; slot>>32 == hash>>32 && isPrefix(row, s.Row(i)) {
			return i, at
		}
	}
}

// rebuild replaces the index by one with room to grow: a direct array if the rows allow
// it, and otherwise a hash table.
func (s *Set) rebuild() {
	old := s.slots
	s.slots = nil
	s.direct = nil
	if s.width == 1 && s.addressDirectly() {
		return
	}
	size := bits.Len(uint(2 * s.count))
	s.slots = grow.Table[uint64](1 << size)
	s.shift = uint8(64 - size)
	for _, slot := range old {
		if slot != 0 {
			s.place(slot)
		}
	}
	for i := 0; old == nil && i < s.count; i++ {
		s.place(value.HashRow(s.Row(i))>>32<<32 | uint64(i+1))
	}
}

// place stores a slot's value in the first free slot at or after the one its hash
// chooses.
func (s *Set) place(slot uint64) {
	at := int(slot >> s.shift)
	for s.slots[at] != 0 {
		at = (at + 1) & (len(s.slots) - 1)
	}
	s.slots[at] = slot
}

// addressDirectly builds s.direct for a Set of width 1. It reports false, and builds
// nothing, if the words have different tags or lie too far apart.
func (s *Set) addressDirectly() bool {
	const maxPlacesPerRow = 16
	words := spanOf(s.Row(0)[0])
	pages := append(slices.Clip(s.full), s.last)
	for _, page := range pages {
		words.add(page)
	}
	if !words.within(maxPlacesPerRow * s.count) {
		return false
	}
	base, size := words.padded()
	direct := grow.Table[int32](size)
	number := int32(0)
	for _, page := range pages {
		for _, w := range page {
			number++
			direct[offsetFrom(base, w)] = number
		}
	}
	s.base = base
	s.direct = direct
	return true
}

// isPrefix reports whether other starts with row.
func isPrefix(row, other []value.Word) bool {
	for i, w := range row {
		if other[i] != w {
			return false
		}
	}
	return true
}
