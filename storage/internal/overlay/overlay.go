// Package overlay says how one state of a relation differs from the stored one. That state may be
// a past revision, a write that has not been made, or what a query assumes.
package overlay

import (
	"slices"
	"sync"

	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
)

// Change is what a Log records about a fact.
type Change struct {
	Revision uint64
	BucketID uint64 // the segment that the fact entered or left
	// Present says whether a View that starts before Revision has the fact.
	Present bool
}

// Log holds the changes to the facts of one relation, in order of revision. It only grows, and is
// safe for concurrent use.
type Log struct {
	mu      sync.RWMutex
	facts   rows.Set
	latest  []int32 // for each fact, its last change
	changes []link
	indexes []*keyIndex
}

// link is a Change, and the one before it of the same fact, or none.
type link struct {
	Change
	previous int32
}

const none = -1

// keyIndex chains the facts that have the same words in some columns.
type keyIndex struct {
	columns  []int
	keys     rows.Set
	latest   []int32 // for each key, its last fact
	previous []int32 // for each fact, the one before it with the same key, or none
	key      []value.Word
}

// NewLog returns an empty Log. For an arity of 0 it stays empty, as a count says all about that relation.
func NewLog(arity int) *Log { return &Log{facts: rows.NewSet(arity)} }

// Add records one Change for each of some facts that lie end to end. It returns about how many
// bytes that takes.
func (l *Log) Add(facts []value.Word, change Change) (bytes int) {
	const bytesPerChange = 80 // with its share of the hash tables and of one index
	if len(facts) == 0 {
		return 0
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	for fact := range slices.Chunk(facts, l.facts.Width()) {
		number, isNew := l.facts.Add(fact)
		if isNew {
			l.latest = append(l.latest, none)
			for _, index := range l.indexes {
				index.add(fact)
			}
		}
		l.changes = append(l.changes, link{change, l.latest[number]})
		l.latest[number] = int32(len(l.changes) - 1)
		bytes += 8*len(fact) + bytesPerChange
	}
	return bytes
}

func (x *keyIndex) add(fact []value.Word) {
	x.key = x.key[:0]
	for _, column := range x.columns {
		x.key = append(x.key, fact[column])
	}
	number, isNew := x.keys.Add(x.key)
	if isNew {
		x.latest = append(x.latest, none)
	}
	x.previous = append(x.previous, x.latest[number])
	x.latest[number] = int32(len(x.previous) - 1)
}

// indexBy returns the index by some columns, which it builds the first time.
func (l *Log) indexBy(columns []int) *keyIndex {
	l.mu.Lock()
	defer l.mu.Unlock()
	if i := slices.IndexFunc(l.indexes, func(x *keyIndex) bool { return slices.Equal(x.columns, columns) }); i >= 0 {
		return l.indexes[i]
	}
	index := &keyIndex{columns: slices.Clone(columns), keys: rows.NewSet(len(columns))}
	for number := range l.facts.Len() {
		index.add(l.facts.Row(number))
	}
	l.indexes = append(l.indexes, index)
	return index
}

// View selects the changes of a Log that have a revision in (After, Until] and one of BucketIDs.
// The first of those for a fact says whether the View has it. For a fact with none, what is stored
// holds.
type View struct {
	Log          *Log
	After, Until uint64
	BucketIDs    []uint64
}

// state returns what the View says about a fact. The caller holds the Log's lock.
func (v *View) state(fact int) (changed, present bool) {
	for at := v.Log.latest[fact]; at != none && v.Log.changes[at].Revision > v.After; at = v.Log.changes[at].previous {
		if c := &v.Log.changes[at]; c.Revision <= v.Until && slices.Contains(v.BucketIDs, c.BucketID) {
			changed, present = true, c.Present
		}
	}
	return changed, present
}

// Unchanged returns the stored facts about which the View says nothing. It returns stored itself
// if that is all of them, and never modifies it.
func (v *View) Unchanged(stored []value.Word) []value.Word {
	log := v.Log
	log.mu.RLock()
	defer log.mu.RUnlock()
	var kept []value.Word
	width, from := log.facts.Width(), 0
	for at := 0; at < len(stored); at += width {
		if number := log.facts.Find(stored[at : at+width]); number >= 0 {
			if changed, _ := v.state(number); changed {
				kept = append(kept, stored[from:at]...)
				from = at + width
			}
		}
	}
	if from == 0 {
		return stored
	}
	return append(kept, stored[from:]...)
}

// Finder looks up the changed facts of a View by some columns. Several goroutines may use it.
type Finder struct {
	*View
	index *keyIndex // nil if there are no columns
}

// By returns a Finder for keys in the given columns.
func (v *View) By(columns []int) Finder {
	if len(columns) == 0 {
		return Finder{View: v}
	}
	return Finder{v, v.Log.indexBy(columns)}
}

// Find returns the changed facts with a key that the View has. anyChanged is false if the stored
// facts with that key are the View's too.
func (f Finder) Find(key []value.Word) (present []value.Word, anyChanged bool) {
	log := f.Log
	log.mu.RLock()
	defer log.mu.RUnlock()
	visit := func(fact int) {
		changed, isPresent := f.state(fact)
		anyChanged = anyChanged || changed
		if isPresent {
			present = append(present, log.facts.Row(fact)...)
		}
	}
	if f.index == nil {
		for fact := range log.facts.Len() {
			visit(fact)
		}
	} else if number := f.index.keys.Find(key); number >= 0 {
		for fact := f.index.latest[number]; fact != none; fact = f.index.previous[fact] {
			visit(int(fact))
		}
	}
	return present, anyChanged
}
