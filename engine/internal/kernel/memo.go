package kernel

import (
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
)

// memo holds the words that some work gave for each key, within one query.
type memo struct {
	keys    rows.Set
	extents []extent // indexed by a key's number in keys
	words   []value.Word
	bytes   int // this memo's share of Kernel.heldBytes
}

// extent is a part of memo.words. end is -1 for a key that has been seen but has no result.
type extent struct{ start, end int32 }

// maxMemoWords bounds the keys and the results of one memo. The work for further keys is
// done each time.
const maxMemoWords = 1 << 22

func newMemo(keyWidth int) *memo { return &memo{keys: rows.NewSet(keyWidth)} }

// find returns the result for a key, which must not be changed.
func (m *memo) find(key []value.Word) (result []value.Word, ok bool) {
	number := m.keys.Find(key)
	if number < 0 || m.extents[number].end < 0 {
		return nil, false
	}
	return m.words[m.extents[number].start:m.extents[number].end], true
}

// see returns the number of a key, or -1 if there is no room for it, and whether it is new.
func (m *memo) see(key []value.Word) (number int, isNew bool) {
	if m.keys.Len() >= maxMemoWords {
		return m.keys.Find(key), false
	}
	number, isNew = m.keys.Add(key)
	if isNew {
		m.extents = grow.Append(m.extents, extent{end: -1})
	}
	return number, isNew
}

// set keeps a copy of the result for the key with that number, if there is room.
func (m *memo) set(number int, result []value.Word) {
	if number >= 0 && len(m.words)+len(result) < 2*maxMemoWords {
		m.extents[number] = extent{int32(len(m.words)), int32(len(m.words) + len(result))}
		m.words = grow.By(m.words, len(result))
		copy(m.words[len(m.words)-len(result):], result)
	}
}

func (m *memo) put(key, result []value.Word) {
	number, _ := m.see(key)
	m.set(number, result)
}

func (k *Kernel) updateMemoBytes(m *memo) {
	bytes := m.keys.Bytes() + 8*(cap(m.extents)+cap(m.words))
	k.heldBytes += bytes - m.bytes
	m.bytes = bytes
}
