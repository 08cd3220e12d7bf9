package rows

import (
	"math/bits"
	"slices"

	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
)

// few is the size up to which a set is searched without a table.
const few = 8

// Set numbers distinct rows in order of arrival.
type Set struct {
	Log
	// A slot has the high half of a row's hash above the row's number plus one.
	// The hash's top bits choose the slot, so growing reads no rows.
	slots []uint64
	shift uint8
	// direct replaces the slots for single words that lie close together. It has
	// the number plus one of each word from base on.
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
		if at := distance(s.base, row[0]); at < uint64(len(s.direct)) {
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
		if i = s.Find(row); i >= 0 {
			return i, false
		}
		s.Append(row)
		if s.direct != nil && distance(s.base, row[0]) < uint64(len(s.direct)) {
			s.direct[distance(s.base, row[0])] = int32(s.count)
		} else if s.count > few {
			s.reshape()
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
		s.reshape()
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

// reshape makes a new table with room to grow.
func (s *Set) reshape() {
	old := s.slots
	if s.slots, s.direct = nil, nil; s.width == 1 && s.addressDirectly() {
		return
	}
	size := bits.Len(uint(2 * s.count))
	s.slots, s.shift = grow.Table[uint64](1<<size), uint8(64-size)
	for _, slot := range old {
		if slot != 0 {
			s.place(slot)
		}
	}
	for i := 0; old == nil && i < s.count; i++ {
		s.place(value.HashRow(s.Row(i))>>32<<32 | uint64(i+1))
	}
}

func (s *Set) place(slot uint64) {
	at := int(slot >> s.shift)
	for s.slots[at] != 0 {
		at = (at + 1) & (len(s.slots) - 1)
	}
	s.slots[at] = slot
}

func (s *Set) addressDirectly() bool {
	const sparsest = 16
	words := spanOf(s.Row(0)[0])
	pages := append(slices.Clip(s.full), s.last)
	for _, page := range pages {
		words.add(page)
	}
	if !words.within(sparsest * s.count) {
		return false
	}
	base, size := words.padded()
	direct, number := grow.Table[int32](size), int32(0)
	for _, page := range pages {
		for _, w := range page {
			number++
			direct[distance(base, w)] = number
		}
	}
	s.base, s.direct = base, direct
	return true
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
