package tabling

import (
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// Definition describes a call pattern: the calls of one predicate that have variables
// in the same places. Such a call is identified by its key, the row of its other
// arguments. An answer is a row with a word for each variable.
type Definition struct {
	// Predicate names the predicate in messages.
	Predicate string
	// KeyWidth is the number of words in a key.
	KeyWidth int
	// Width is the number of words in an answer. It is 0 for a call that is ground, or that
	// only asks whether there is an answer.
	Width int
	// Open says that answers may contain variables. The last word of each answer then lists
	// the constraints on its variables.
	Open bool
	// Covers reports whether the answer general subsumes the answer specific. It is used
	// only if Open is set.
	Covers func(general, specific []value.Word) bool
	// Varying is the columns of an answer that change most often from one derivation to the
	// next. It affects only speed: the duplicate check groups answers by the other columns.
	Varying rows.Columns
	// Modes has an entry for each word of an answer if the predicate is moded, which means
	// that it keeps only aggregated answers, such as the least.
	Modes []Mode
	// Compare orders the values of a column whose mode is Min or Max.
	Compare func(a, b value.Word) int
	// NegatesLast promises that the family's tables wait for an incomplete table only
	// through a negation that ends a clause, and that the same holds for the tables they
	// wait for. Such a negation is delayed without being suspended.
	NegatesLast bool
	// Runner runs the predicate's clauses.
	Runner Runner
	// Version is nil if the tables are not to be shared with other queries.
	Version Version
}

// Family holds the tables of one call pattern, by key.
type Family struct {
	Definition

	number int32 // the index in Space.families
	keys   rows.Set
	tables []Table // indexed by key number
	// The keys numbered runStartKey and higher have consecutive tables, of which the first
	// is runStartTable.
	runStartKey   int
	runStartTable Table
	subsumers     []*Cover
	constants     [wfs.True + 1]Table // by truth value: one shared table for the calls that a subsuming table decides
	created       int
	bytes         int64 // this family's share of Space.familyBytes
	hasComplete   bool  // some table is complete, other than by early completion
	shared        sharedFamily
	slab          slab
}

// Table names the table of one subgoal.
type Table int32

// state is how far the evaluation of a table has got.
type state uint8

const (
	unevaluated state = iota // new, or discarded by an error
	incomplete
	complete // it has all its answers, each with its final truth value
)

// status is the part of a table that most calls read. It is stored apart from the rest,
// so that the statuses of a million tables fit in the processor's cache.
type status struct {
	state  state
	truth  wfs.Truth // the truth value so far of a table of width 0
	reused bool      // the table came from the cache
}

// table is the record of one subgoal, apart from its status.
type table struct {
	family, key int32 // indexes into Space.families and Family.keys
	// answers is an index into Space.sets or, for a table of width 0, into Space.atoms. It
	// is 0 until the set or atom is first needed.
	answers int32

	// The remaining fields are meaningful only while the table is incomplete.

	position int32 // the index in Space.stack
	// pending counts the work that may still add an answer or change the truth of one: the
	// table's clauses while they run, and the suspensions that it owns.
	pending int32
	parked  Suspension // head of the list of suspensions that wait for this table
	owned   Suspension // head of the list of suspensions that add answers to it
	rules   int32      // head of the list of its residual rules, in Space.rules
}

// NewFamily adds a family with no tables.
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

// Call returns the table of a subgoal. If ready is false, the Runner must return at
// once; its Continue method is called when the subgoal has been evaluated as far as
// possible. In both cases the table may still be incomplete, and then the caller must
// Suspend.
func (s *Space) Call(f *Family, key []value.Word) (t Table, ready bool) {
	if f.Width == 0 && len(f.subsumers) > 0 {
		if truth, known := s.probe(f, key); known {
			return s.constant(f, truth), true
		}
	}
	number, added := f.keys.Add(key)
	if added {
		t = s.newTable(f, number)
		f.addTable(t)
		if number%recountEvery == 0 {
			s.recountKeys(f)
		}
		if f.shared.any() && s.reuse(f, t, key) {
			return t, true
		}
	} else {
		t = f.table(number)
		if s.statuses[t].state != unevaluated {
			return t, true
		}
	}
	if len(f.subsumers) > 0 && s.subsume(f, t) {
		return t, true
	}
	s.opened = t
	return t, false
}

// addTable records t as the table of the newest key.
func (f *Family) addTable(t Table) {
	if n := len(f.tables); n == 0 || f.tables[n-1] != t-1 {
		f.runStartKey = n
		f.runStartTable = t
	}
	f.tables = grow.Append(f.tables, t)
}

// table returns the table for a key number. For the latest run of consecutive tables it
// computes the result, which avoids a read that would often miss the processor's cache.
func (f *Family) table(number int) Table {
	if number >= f.runStartKey {
		return f.runStartTable + Table(number-f.runStartKey)
	}
	return f.tables[number]
}

func (s *Space) newTable(f *Family, key int) Table {
	s.tables = grow.Append(s.tables, table{family: f.number, key: int32(key)})
	s.statuses = grow.Append(s.statuses, status{})
	return Table(len(s.tables) - 1)
}

// recountKeys updates s.familyBytes with the current size of one family.
func (s *Space) recountKeys(f *Family) {
	bytes := int64(f.keys.Bytes()) + sliceBytes(f.tables)
	s.familyBytes += bytes - f.bytes
	f.bytes = bytes
}

// Complete reports whether a table has all its answers.
func (s *Space) Complete(t Table) bool { return s.statuses[t].state == complete }

// Family returns the family of a table.
func (s *Space) Family(t Table) *Family { return s.families[s.tables[t].family] }

// Key returns the key that a table was called with.
func (s *Space) Key(t Table) []value.Word { return s.Family(t).keys.Row(int(s.tables[t].key)) }

// Truth returns the truth value of a complete table of width 0.
func (s *Space) Truth(t Table) wfs.Truth { return s.statuses[t].truth }

// NafTabled is the well-founded negation of a subgoal of width 0 that Call has
// made ready. It is decided once the table is complete. Until then the caller
// must Suspend with negated set, and is resumed when the table completes without
// a true answer, or with the negation delayed when a loop leaves no other way.
func (s *Space) NafTabled(t Table) (truth wfs.Truth, decided bool) {
	return wfs.True - s.statuses[t].truth, s.statuses[t].state == complete
}
