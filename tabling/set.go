package tabling

import (
	"github.com/ddbd/ddbd/internal/answer"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// answerSet is the answers of a table whose call has variables.
type answerSet struct {
	*answer.Set // own, unless it came from the cache
	own         answer.Set

	atoms []wfs.Atom // by answer, for those that were added as undefined
	best  *bestAnswers
	views []*view
	// unread is where the answers of a moded table start that no consumer has seen.
	unread    int32
	recountAt int32 // the length at which bytes is brought up to date
	covered   int32 // calls that it could have answered, if it came from the cache
	bytes     int   // what Space.setBytes has counted
}

// slab hands out the memory of many small tables of one family, which then lie
// side by side and cost no allocation each.
type slab struct {
	sets  []answerSet
	words []value.Word
	made  int
	// typical is about the number of words that a complete table has had.
	typical int
}

// newSet makes the set of the table whose key has that number.
func (f *Family) newSet(key int32) *answerSet {
	const mostAtOnce, mostWords = 1 << 12, 64
	b := &f.slab
	// A table that may be cached by itself must not keep a slab alive.
	if b.made++; b.made <= mostSingles || key < mostSingles || f.created <= mostSingles {
		return f.initSet(new(answerSet), make([]value.Word, 8))
	}
	size := min(b.typical+b.typical/4+f.Width, mostWords)
	if len(b.sets) == 0 {
		b.sets = grow.Table[answerSet](min(b.made/2, mostAtOnce))
	}
	if len(b.words) < size {
		b.words = grow.Make[value.Word](size * min(b.made/2, mostAtOnce))
	}
	set := f.initSet(&b.sets[0], b.words[:size:size])
	b.sets, b.words = b.sets[1:], b.words[size:]
	return set
}

func (f *Family) initSet(set *answerSet, buffer []value.Word) *answerSet {
	set.own.Init(f.Width, f.Varying, buffer)
	set.Set = &set.own
	return set
}

// seal frees what a set needed only while it filled.
func (s *Space) seal(f *Family, set *answerSet) {
	if f.Open {
		set.DropCovered(f.Covers)
	}
	set.Seal()
	set.atoms, set.best = nil, nil
	s.recount(set)
	f.slab.typical = (3*f.slab.typical + set.Len()*f.Width + 3) / 4
}

// recount brings setBytes up to date with one set.
func (s *Space) recount(set *answerSet) {
	bytes := set.Bytes() + 4*cap(set.atoms)
	if set.best != nil {
		bytes += set.best.keys.Bytes() + 4*cap(set.best.current) + 16*cap(set.best.queue)
	}
	for _, v := range set.views {
		bytes += v.bytes()
	}
	s.setBytes += int64(bytes - set.bytes)
	set.bytes = bytes
}
