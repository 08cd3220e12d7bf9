package tabling

import (
	"github.com/ddbd/ddbd/internal/answer"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// answerSet holds the answers of a table whose answers have at least one column, and the
// bookkeeping that goes with them.
type answerSet struct {
	*answer.Set // points to own, unless the answers came from the cache
	own         answer.Set

	atoms   []wfs.Atom          // by answer number; set only for answers added as undefined
	best    *bestAnswers        // the current answer of each group, in a table that aggregates by group
	indexes []*subsumptionIndex // for the calls that this table subsumes
	// firstUnread is the number of the first answer that no consumer has seen. A moded
	// table may overwrite the answers from there on.
	firstUnread   int32
	recountAt     int32 // the number of answers at which bytes is next updated
	subsumedCalls int32 // counts the calls that this table could answer, until there are enough to build an index
	bytes         int   // this set's share of Space.setBytes
}

// slab allocates the answer sets of one family (the tables of one call pattern) in chunks,
// so that many small tables are adjacent in memory and do not cost an allocation each.
type slab struct {
	sets  []answerSet  // the unused part of the current chunk of sets
	words []value.Word // the unused part of the current chunk of row buffers
	made  int          // how many sets the family has made
	// typicalWords is a moving average of the size of the family's complete tables.
	typicalWords int
}

// newSet returns an empty answer set for the table with the given key number.
func (f *Family) newSet(key int32) *answerSet {
	const maxSetsPerChunk, maxWordsPerSet = 1 << 12, 64
	slab := &f.slab
	slab.made++
	// A table that may get a cache entry of its own is allocated by itself, so that it does not
	// keep a whole chunk alive.
	if slab.made <= maxSingles || key < maxSingles || f.created <= maxSingles {
		return f.initSet(new(answerSet), make([]value.Word, 8))
	}
	size := min(slab.typicalWords+slab.typicalWords/4+f.Width, maxWordsPerSet)
	if len(slab.sets) == 0 {
		slab.sets = grow.Table[answerSet](min(slab.made/2, maxSetsPerChunk))
	}
	if len(slab.words) < size {
		slab.words = grow.Make[value.Word](size * min(slab.made/2, maxSetsPerChunk))
	}
	set := f.initSet(&slab.sets[0], slab.words[:size:size])
	slab.sets = slab.sets[1:]
	slab.words = slab.words[size:]
	return set
}

func (f *Family) initSet(set *answerSet, buffer []value.Word) *answerSet {
	set.own.Init(f.Width, f.Varying, buffer)
	set.Set = &set.own
	return set
}

// seal finishes the set of a table that is completing. It drops undefined answers that
// a true answer subsumes, and frees what only adding answers needs.
func (s *Space) seal(f *Family, set *answerSet) {
	if f.Open {
		set.DropSubsumed(f.Covers)
	}
	set.Seal()
	set.atoms = nil
	set.best = nil
	s.recount(set)
	f.slab.typicalWords = (3*f.slab.typicalWords + set.Len()*f.Width + 3) / 4
}

// recount updates s.setBytes with the current size of one set.
func (s *Space) recount(set *answerSet) {
	bytes := set.Bytes() + 4*cap(set.atoms)
	if set.best != nil {
		bytes += set.best.keys.Bytes() + 4*cap(set.best.current) + 16*cap(set.best.queue)
	}
	for _, v := range set.indexes {
		bytes += v.bytes()
	}
	s.setBytes += int64(bytes - set.bytes)
	set.bytes = bytes
}
