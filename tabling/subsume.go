package tabling

import (
	"slices"

	"github.com/ddbd/ddbd/internal/answer"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// Cover describes call subsumption between two families, each of which holds the tables of
// one call pattern. The answers of a specific call, such as path(a, Y), are among those of
// a general call, such as path(X, Y). A call for which a subsuming table exists takes its
// answers from that table, through an index, and runs no clause.
//
// Compare Johnson, Ramakrishnan, Ramakrishnan and Rao, "A Space Efficient Engine for
// Subsumption-Based Tabled Evaluation of Logic Programs" (1999), which searches tries
// for a subsuming call and its answers. Here the engine declares the subsumption-safe
// pairs of call patterns in advance, and the index is a hash table.
type Cover struct {
	// General is the family of the subsuming tables.
	General *Family
	// WhileFilling allows a subsuming table to be read while it is incomplete. That puts
	// the caller in the table's component, so their recursion must contain no negation.
	WhileFilling bool
	// Key lists the positions in the specific call's key that form the general call's key.
	Key []int
	// Filter lists the other positions in the specific call's key. A general answer applies
	// to the call if its Matched columns equal the words at those positions.
	Filter, Matched []int
	// Reported lists the columns of a general answer that form the specific answer.
	Reported []int
}

// AddCover lets the family's calls be answered from the subsuming tables that c
// describes.
func (f *Family) AddCover(c Cover) { f.subsumers = append(f.subsumers, &c) }

// DropCovers undoes AddCover, for a family whose Runner has a faster way to the same answers.
func (f *Family) DropCovers() { f.subsumers = nil }

// subsumptionIndex indexes the answers of a subsuming table by the Matched columns of
// one Cover.
type subsumptionIndex struct {
	cover   *Cover
	general Table
	keys    rows.Set
	chains  []chain // indexed by key number
	// nextWithKey holds, for each answer indexed so far, the number of the next answer with
	// the same key, or -1.
	nextWithKey []int32
	key, row    []value.Word // scratch
}

// chain is the linked list of the answers that have one key in a subsumptionIndex.
type chain struct {
	first, last int32 // answer numbers, or -1 while the list is empty
	table       Table // the subsumed table to which new answers are forwarded, or 0
}

func (index *subsumptionIndex) bytes() int {
	return index.keys.Bytes() + 12*cap(index.chains) + 4*cap(index.nextWithKey)
}

// pick appends the words at the given positions of from to to.
func pick(to, from []value.Word, positions []int) []value.Word {
	for _, i := range positions {
		to = append(to, from[i])
	}
	return to
}

// subsumingTable returns the table of cover.General that subsumes the call with the
// given key, or 0 if there is none.
func (s *Space) subsumingTable(cover *Cover, key []value.Word) Table {
	s.row = pick(s.row[:0], key, cover.Key)
	if number := cover.General.keys.Find(s.row); number >= 0 {
		return cover.General.tables[number]
	}
	return 0
}

// subsume fills the new table t from a subsuming table, and reports whether it found
// one to use.
func (s *Space) subsume(f *Family, t Table) bool {
	for _, cover := range f.subsumers {
		if !cover.General.hasComplete && !cover.WhileFilling {
			continue
		}
		general := s.subsumingTable(cover, s.Key(t))
		state := s.statuses[general].state
		if state == complete && s.worthIndexing(general) || state == incomplete && cover.WhileFilling {
			s.fillFromIndex(t, s.indexFor(general, cover))
			return true
		}
	}
	return false
}

// worthIndexing counts a call that the complete table general subsumes, and reports
// whether to answer the call through an index. A table that this query evaluated is
// always worth indexing. Indexing a table from the cache could cost far more than
// evaluating one call, so that waits until several calls have asked.
func (s *Space) worthIndexing(general Table) bool {
	const callsBeforeIndexing = 16
	if !s.statuses[general].reused {
		return true
	}
	set := s.setOf(general)
	set.subsumedCalls = min(set.subsumedCalls+1, callsBeforeIndexing)
	return set.subsumedCalls == callsBeforeIndexing
}

// probe tries to decide a call of width 0, which needs only a truth value, by looking in a
// complete subsuming table. Such calls can be very numerous, and this saves making a table
// for each.
func (s *Space) probe(f *Family, key []value.Word) (truth wfs.Truth, known bool) {
	const maxScanned = 64
	for _, cover := range f.subsumers {
		if !cover.General.hasComplete {
			continue
		}
		general := s.subsumingTable(cover, key)
		if !s.Complete(general) {
			continue
		}
		switch set := s.sets[s.tables[general].answers]; {
		case set == nil || set.Len() == 0:
			return wfs.False, true
		case set.Len() <= maxScanned:
			return cover.scan(set, key), true
		case s.worthIndexing(general):
			return s.indexFor(general, cover).search(set, key), true
		}
	}
	return wfs.False, false
}

// finishIfSubsumed is for a call of width 0 whose clauses are waiting for a subgoal. A
// subsuming table may have completed in the meantime and so decide the call, as path(a, _)
// decides a left-recursive path(a, b). If so, it abandons the call's clauses, records the
// result and reports true. Otherwise it does nothing and reports false.
func (s *Space) finishIfSubsumed() bool {
	task := &s.tasks[len(s.tasks)-1]
	t := task.running
	f := s.Family(t)
	if f.Width > 0 || len(f.subsumers) == 0 || s.tables[t].owned != 0 {
		return false
	}
	truth, known := s.probe(f, s.Key(t))
	if !known {
		return false
	}
	f.Runner.Abandon()
	s.top().maybeDisconnected = true
	switch truth {
	case wfs.True:
		s.addEmptyAnswer(t, 0)
	case wfs.Undefined:
		s.addEmptyAnswer(t, wfs.Delays(0).WithUndefined())
	}
	return true
}

// scan returns the greatest truth value among the answers in set that apply to the call
// with the given key. The set must not be empty, and must be small enough that its first
// page of storage holds all its answers.
func (c *Cover) scan(set *answerSet, key []value.Word) (best wfs.Truth) {
	flat := set.FirstPage()
	width := c.General.Width
	if width == 1 && len(c.Matched) == 1 {
		if i := slices.Index(flat, key[c.Filter[0]]); i >= 0 {
			return truthOf[set.Status(i)]
		}
		return wfs.False
	}
answers:
	for i := 0; i < set.Len() && best != wfs.True; i++ {
		for k, word := range c.Matched {
			if flat[i*width+word] != key[c.Filter[k]] {
				continue answers
			}
		}
		best = max(best, truthOf[set.Status(i)])
	}
	return best
}

// search returns the same result as Cover.scan, using the index.
func (index *subsumptionIndex) search(set *answerSet, key []value.Word) (best wfs.Truth) {
	index.key = pick(index.key[:0], key, index.cover.Filter)
	if number := index.keys.Find(index.key); number >= 0 {
		for i := index.chains[number].first; i >= 0 && best != wfs.True; i = index.nextWithKey[i] {
			best = max(best, truthOf[set.Status(int(i))])
		}
	}
	return best
}

// constant returns a complete table of width 0 with the given truth value. All the
// family's calls that probe decides with that value share the table.
func (s *Space) constant(f *Family, truth wfs.Truth) Table {
	if f.constants[truth] == 0 {
		f.constants[truth] = s.newTable(f, 0)
		s.statuses[f.constants[truth]] = status{state: complete, truth: truth}
	}
	return f.constants[truth]
}

// indexFor returns the index of a subsuming table for cover, building it on first use.
func (s *Space) indexFor(general Table, cover *Cover) *subsumptionIndex {
	set := s.setOf(general)
	for _, index := range set.indexes {
		if index.cover == cover {
			return index
		}
	}
	index := &subsumptionIndex{cover: cover, general: general, keys: rows.NewSet(len(cover.Matched))}
	set.indexes = append(set.indexes, index)
	s.extendIndex(index)
	s.recount(set)
	return index
}

// chainOf returns the chain whose key is the words at the given positions of from,
// adding an empty chain if the key is new.
func (index *subsumptionIndex) chainOf(from []value.Word, positions []int) *chain {
	index.key = pick(index.key[:0], from, positions)
	number, added := index.keys.Add(index.key)
	if added {
		index.chains = grow.Append(index.chains, chain{first: -1, last: -1})
	}
	return &index.chains[number]
}

// extendIndex indexes the new answers of a subsuming table, and forwards each to the
// subsumed table that waits for its key.
func (s *Space) extendIndex(index *subsumptionIndex) {
	set := s.setOf(index.general)
	s.meter.Spend(set.Len() - len(index.nextWithKey))
	for i := int32(len(index.nextWithKey)); int(i) < set.Len(); i++ {
		c := index.chainOf(set.Row(int(i)), index.cover.Matched)
		index.nextWithKey = grow.Append(index.nextWithKey, -1)
		if c.last < 0 {
			c.first = i
		} else {
			index.nextWithKey[c.last] = i
		}
		c.last = i
		if c.table != 0 {
			s.forwardAnswer(index, set, int(i), c.table)
		}
	}
}

// fillFromIndex gives the subsumed table t the matching answers of a subsuming table.
// If the subsuming table is complete, t completes too. Otherwise t joins its component
// and receives later answers as they arrive.
func (s *Space) fillFromIndex(t Table, index *subsumptionIndex) {
	filling := !s.Complete(index.general)
	c := index.chainOf(s.Key(t), index.cover.Filter)
	s.statuses[t].state = incomplete
	// Nothing decrements this count, so the table completes with the whole component.
	s.tables[t].pending = 1
	if filling {
		s.DependOn(index.general)
		s.tables[t].position = int32(len(s.stack))
		c.table = t
		s.stack = grow.Append(s.stack, t)
	}
	set := s.setOf(index.general)
	atoms, rules := len(s.atoms), len(s.rules)
	for i := c.first; i >= 0; i = index.nextWithKey[i] {
		s.meter.Tick()
		s.forwardAnswer(index, set, int(i), t)
	}
	if !filling {
		s.complete([]Table{t})
		s.atoms = s.atoms[:atoms]
		s.rules = s.rules[:rules]
	}
}

// forwardAnswer adds answer i of a subsuming table to the subsumed table t. An
// undefined answer is added as conditional on the original.
func (s *Space) forwardAnswer(index *subsumptionIndex, set *answerSet, i int, t Table) {
	if s.Complete(t) || set.Status(i) == answer.Dropped {
		return
	}
	var delays wfs.Delays
	if set.Status(i) == answer.Undefined {
		delays = s.delayOn(index.general, set.atomOf(i), 0)
	}
	index.row = pick(index.row[:0], set.Row(i), index.cover.Reported)
	s.Add(t, index.row, delays)
}
