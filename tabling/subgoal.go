package tabling

import (
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// Definition describes the calls of one predicate that have variables in the
// same places. Such a call is told from the others by its key, the row of its
// other arguments. An answer is a row with a word for each variable.
type Definition struct {
	// Predicate names the predicate in messages.
	Predicate string
	KeyWidth  int
	// Width is that of an answer. It is 0 for a call that is ground, or that
	// only asks whether there is an answer.
	Width int
	// Open says that answers may have variables. Their last word then lists the
	// constraints on those.
	Open bool
	// Covers reports whether one such answer implies another.
	Covers func(general, specific []value.Word) bool
	// Varying is the words of an answer that change most from one derivation to the next.
	Varying rows.Columns
	// Modes has an entry for each word of an answer if the predicate is moded.
	Modes []Mode
	// Compare is the order of Min and Max.
	Compare func(a, b value.Word) int
	// NegatesLast promises that its tables wait for incomplete ones only through a
	// negation that ends a clause, and that the same is true of those.
	NegatesLast bool
	Runner      Runner
	// Version is nil if the tables are not to be shared with other queries.
	Version Version
}

// Family is the subgoal table of one Definition.
type Family struct {
	Definition

	number int32
	keys   rows.Set
	tables []Table // by number of key
	// The tables of the keys from straight on are consecutive, starting at its own.
	straight      int
	straightTable Table
	covers        []*Cover
	constants     [wfs.True + 1]Table
	created       int
	bytes         int64 // what Space.familyBytes has counted
	hasComplete   bool  // early completion aside
	shared        sharedFamily
	slab          slab
}

// Table names the table of one subgoal.
type Table int32

type state uint8

const (
	unevaluated state = iota // new, or discarded by an error
	incomplete
	complete // and settled: every answer has its final truth value
)

// standing is what most calls need to know of a table. It is kept apart from the
// rest, so that those of a million tables fit the processor's cache.
type standing struct {
	state  state
	truth  wfs.Truth // of the only possible answer, at width 0
	reused bool      // it came from the cache
}

type table struct {
	family, key int32
	// answers is the number of the answerSet or, at width 0, of the atom. Both
	// are made when first needed.
	answers int32

	// The rest has a meaning while the table is incomplete.
	position int32 // on the completion stack
	// pending counts what may still give the table an answer or change the truth
	// of one: its clauses while they run, and the suspensions that it owns.
	pending int32
	parked  Suspension // first of those that wait for this table
	owned   Suspension // first of those that add answers to it
	rules   int32      // first of its conditional answers
}

// NewFamily adds an empty subgoal table.
func (s *Space) NewFamily(d Definition) *Family {
	if s.tables == nil {
		s.reserveZero()
	}
	f := &Family{Definition: d, number: int32(len(s.families)), keys: rows.NewSet(d.KeyWidth)}
	if s.cache != nil && d.Version != nil {
		f.shared = s.cache.open(d.Version)
	}
	s.families = append(s.families, f)
	return f
}

// Created returns how many tables of the family this query has evaluated.
func (f *Family) Created() int { return f.created }

// Call returns the table of a subgoal. If it is not ready, the Runner must return
// at once; it is continued when the subgoal has been evaluated as far as it can
// be. Either way the table may then be incomplete, in which case the caller
// must Suspend.
func (s *Space) Call(f *Family, key []value.Word) (t Table, ready bool) {
	if f.Width == 0 && len(f.covers) > 0 {
		if truth, known := s.probe(f, key); known {
			return s.constant(f, truth), true
		}
	}
	number, added := f.keys.Add(key)
	if added {
		t = s.newTable(f, number)
		if f.addTable(t); number%recountEvery == 0 {
			s.recountKeys(f)
		}
		if f.shared.any() && s.reuse(f, t, key) {
			return t, true
		}
	} else if t = f.table(number); s.standings[t].state != unevaluated {
		return t, true
	}
	if len(f.covers) > 0 && s.subsume(f, t) {
		return t, true
	}
	s.opened = t
	return t, false
}

func (f *Family) addTable(t Table) {
	if n := len(f.tables); n == 0 || f.tables[n-1] != t-1 {
		f.straight, f.straightTable = n, t
	}
	f.tables = grow.Append(f.tables, t)
}

// table returns the table of a key. Working it out, where a family has made many in
// a row, saves a read that misses the processor's cache.
func (f *Family) table(number int) Table {
	if number >= f.straight {
		return f.straightTable + Table(number-f.straight)
	}
	return f.tables[number]
}

func (s *Space) newTable(f *Family, key int) Table {
	s.tables = grow.Append(s.tables, table{family: f.number, key: int32(key)})
	s.standings = grow.Append(s.standings, standing{})
	return Table(len(s.tables) - 1)
}

// recountKeys brings familyBytes up to date with one family.
func (s *Space) recountKeys(f *Family) {
	bytes := int64(f.keys.Bytes()) + sliceBytes(f.tables)
	s.familyBytes += bytes - f.bytes
	f.bytes = bytes
}

// Complete reports whether a table has all its answers.
func (s *Space) Complete(t Table) bool { return s.standings[t].state == complete }

// Family returns the family of a table.
func (s *Space) Family(t Table) *Family { return s.families[s.tables[t].family] }

// Key returns the key that a table was called with.
func (s *Space) Key(t Table) []value.Word { return s.Family(t).keys.Row(int(s.tables[t].key)) }

// Truth returns the truth value of a complete table of width 0.
func (s *Space) Truth(t Table) wfs.Truth { return s.standings[t].truth }

// NafTabled is the well-founded negation of a subgoal of width 0 that Call has
// made ready. It is decided once the table is complete. Until then the caller
// must Suspend with negated set, and is resumed when the table completes without
// a true answer, or with the negation delayed when a loop leaves no other way.
func (s *Space) NafTabled(t Table) (truth wfs.Truth, decided bool) {
	return wfs.True - s.standings[t].truth, s.standings[t].state == complete
}
