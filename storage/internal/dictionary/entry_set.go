package dictionary

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"math/bits"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/record"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
)

const (
	// recordHeaderSize is the bytes of an entry's number and fingerprint in an EntrySet.
	recordHeaderSize = 8
	slotSize         = 8
	// groupSize is how many lookups wait for memory together.
	groupSize = 64
)

// List holds entries end to end, in memory without pointers.
type List struct {
	// Data is the entries. To add one, append it to Data and call EndEntry.
	Data []byte
	ends []int
}

// EndEntry makes an entry of the bytes that were appended to Data since the last one.
func (l *List) EndEntry() { l.ends = append(l.ends, len(l.Data)) }

// Len returns the number of entries.
func (l *List) Len() int { return len(l.ends) }

// At returns entry i, which is valid until Reset.
func (l *List) At(i int) []byte {
	if i == 0 {
		return l.Data[:l.ends[0]]
	}
	return l.Data[l.ends[i-1]:l.ends[i]]
}

// Reset empties the list and keeps its memory.
func (l *List) Reset() { l.Data, l.ends = l.Data[:0], l.ends[:0] }

// EntrySet numbers distinct entries from 0, in order of arrival. It takes a third of the
// memory of a Go map, and gives the garbage collector nothing to scan. Its Size must stay
// below 4 GiB.
type EntrySet struct {
	// records has, for each entry, its number and its fingerprint in 4 bytes each, and then
	// the entry as a field.
	records []byte
	// slots is a hash table with linear probing. A used slot has an entry's hash, which is
	// never zero, in its high half, and the offset of its record in the low half.
	slots    []value.Word
	count    int
	maxBytes int
	seed     maphash.Seed
	touched  value.Word // keeps the compiler from removing the reads of prefetch
}

// NewEntrySet returns a set that is Full once it takes about maxBytes.
func NewEntrySet(maxBytes int) *EntrySet {
	return &EntrySet{maxBytes: maxBytes, seed: maphash.MakeSeed()}
}

// Len returns the number of entries.
func (s *EntrySet) Len() int { return s.count }

// Size returns the bytes of the entries and of the slots that they use.
func (s *EntrySet) Size() int { return len(s.records) + slotSize*s.count }

// Full reports whether the set should be drained before more is added.
func (s *EntrySet) Full() bool { return s.Size() >= s.maxBytes }

// Add adds the entries that are new, and appends the number of every entry to numbers.
func (s *EntrySet) Add(numbers []int, entries *List) []int {
	var buffer [groupSize]value.Word
	for first := 0; first < entries.Len(); first += groupSize {
		hashes := buffer[:min(groupSize, entries.Len()-first)]
		for 4*(s.count+len(hashes)) > 3*len(s.slots) {
			s.growSlots()
		}
		for i := range hashes {
			hashes[i] = value.Word(maphash.Bytes(s.seed, entries.At(first+i))|1) << 32
		}
		s.prefetch(hashes)
		for i, hash := range hashes {
			numbers = append(numbers, s.add(entries.At(first+i), hash))
		}
	}
	return numbers
}

// home returns the first slot to try for a hash, or for the hash in a slot.
func (s *EntrySet) home(hash value.Word) int {
	index, _ := bits.Mul64(uint64(hash>>32<<32), uint64(len(s.slots)))
	return int(index)
}

// prefetch reads the slots and records that lookups of the hashes will need. In a large
// set each read misses the cache. Here the misses overlap, which in add they cannot.
func (s *EntrySet) prefetch(hashes []value.Word) {
	var touched value.Word
	for _, hash := range hashes {
		touched += s.slots[s.home(hash)]
	}
	var offsets [groupSize]uint32
	for i, hash := range hashes {
		offsets[i] = uint32(s.slots[s.probe(s.home(hash), hash)])
	}
	s.touched = touched
	s.prefetchRecords(offsets[:len(hashes)])
}

func (s *EntrySet) prefetchRecords(offsets []uint32) {
	const typicalSize = 24 // a record may cross into the next cache line
	last := len(s.records) - 1
	if last < 0 {
		return
	}
	var touched byte
	for _, offset := range offsets {
		touched += s.records[offset] + s.records[min(int(offset)+typicalSize, last)]
	}
	s.touched += value.Word(touched)
}

// probe returns the first slot from at onwards that is free or has the hash.
func (s *EntrySet) probe(at int, hash value.Word) int {
	mask := len(s.slots) - 1
	for s.slots[at&mask] != 0 && (s.slots[at&mask]^hash)>>32 != 0 {
		at++
	}
	return at & mask
}

func (s *EntrySet) add(entry []byte, hash value.Word) int {
	at := s.probe(s.home(hash), hash)
	for ; s.slots[at] != 0; at = s.probe(at+1, hash) {
		number, stored, _ := s.recordAt(uint32(s.slots[at]))
		if bytes.Equal(stored, entry) {
			return number
		}
	}
	if need := len(s.records) + recordHeaderSize + binary.MaxVarintLen64 + len(entry); need > cap(s.records) {
		s.growRecords(need)
	}
	s.slots[at] = hash | value.Word(len(s.records))
	s.records = binary.LittleEndian.AppendUint32(s.records, uint32(s.count))
	s.records = binary.LittleEndian.AppendUint32(s.records, uint32(record.Fingerprint(entry)))
	s.records = record.AppendField(s.records, entry)
	s.count++
	return s.count - 1
}

// recordAt decodes the record at an offset, and returns the offset of the next.
func (s *EntrySet) recordAt(offset uint32) (number int, entry []byte, next uint32) {
	data := s.records[offset:]
	size, sizeBytes := binary.Uvarint(data[recordHeaderSize:])
	start := recordHeaderSize + sizeBytes
	end := start + int(size)
	return int(binary.LittleEndian.Uint32(data)), data[start:end], offset + uint32(end)
}

// growRecords grows fourfold, in steps that end at maxBytes, which leaves less garbage
// than append does.
func (s *EntrySet) growRecords(need int) {
	size := max(s.maxBytes, need+need/8)
	for size/4 >= need {
		size /= 4
	}
	s.records = append(make([]byte, 0, size), s.records...)
}

func (s *EntrySet) growSlots() {
	old := s.slots
	s.slots = make([]value.Word, max(2*len(old), 16))
	for _, slot := range old {
		if slot == 0 {
			continue
		}
		at := s.home(slot)
		for s.slots[at] != 0 {
			at = (at + 1) & (len(s.slots) - 1)
		}
		s.slots[at] = slot
	}
}

// Drain passes every entry to take in order of fingerprint, and empties the set.
func (s *EntrySet) Drain(take func(number int, fingerprint value.Word, entry []byte)) {
	// The slots are no longer needed, so they hold the keys to sort.
	keys := s.slots[:s.count]
	var offset uint32
	for i := range keys {
		fingerprint := binary.LittleEndian.Uint32(s.records[offset+4:])
		keys[i] = value.Word(fingerprint)<<32 | value.Word(offset)
		_, _, offset = s.recordAt(offset)
	}
	rowsort.InParallel(keys, 1, []int{0})
	var buffer [groupSize]uint32
	for ; len(keys) > 0; keys = keys[min(groupSize, len(keys)):] {
		offsets := buffer[:min(groupSize, len(keys))]
		for i := range offsets {
			offsets[i] = uint32(keys[i])
		}
		s.prefetchRecords(offsets)
		for i, offset := range offsets {
			number, entry, _ := s.recordAt(offset)
			take(number, keys[i]>>32, entry)
		}
	}
	clear(s.slots)
	s.records = s.records[:0]
	s.count = 0
}

// Each passes the entries to take in order of number, starting at a position that an
// earlier call returned, or at 0. It returns the position after the last entry.
func (s *EntrySet) Each(position int, take func(entry []byte)) int {
	for offset := uint32(position); int(offset) < len(s.records); {
		var entry []byte
		_, entry, offset = s.recordAt(offset)
		take(entry)
	}
	return len(s.records)
}
