package tabling

import (
	"math"

	"github.com/ddbd/ddbd/internal/answer"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// Batch is a run of consecutive answers of one table that share a delay list, the undecided
// literals on which their truth depends.
type Batch struct {
	// Rows holds the words of Count answers, one answer after another. The caller must not
	// change it.
	Rows  []value.Word
	Count int
	// Delays is the delay list with which a derivation continues after it uses one of the
	// answers.
	Delays wfs.Delays
}

// Add gives an answer to an incomplete table that does not aggregate (has no modes). It
// reports whether that completed the table early, as a true answer does for a table with no
// columns. The Runner must then stop running clauses for the table.
func (s *Space) Add(t Table, row []value.Word, delays wfs.Delays) (completed bool) {
	if len(row) == 0 {
		return s.addEmptyAnswer(t, delays)
	}
	set := s.setOf(t)
	if delays != 0 {
		s.addConditional(t, set, row, delays)
	} else if added, _ := set.AddTrue(row); added {
		s.answersAdded(t, set)
	}
	return false
}

// AddEach adds many unconditional answers that differ only in the family's Varying
// columns. Each answer is row with those columns taken from words, starting at offset
// 0, stride, 2*stride and so on. AddEach may overwrite those columns of row.
func (s *Space) AddEach(t Table, row, words []value.Word, stride int) {
	set := s.setOf(t)
	if before := set.Len(); set.AddEach(row, words, stride) {
		if set.Len() > before {
			s.answersAdded(t, set)
		}
		return
	}
	for at := 0; at < len(words); at += stride {
		s.Family(t).Varying.Scatter(row, words[at:])
		s.Add(t, row, 0)
	}
}

// setOf returns the answer set of a table of non-zero width, creating it on first use.
func (s *Space) setOf(t Table) *answerSet {
	if s.tables[t].answers == 0 {
		s.attach(t, s.Family(t).newSet(s.tables[t].key))
	}
	return s.sets[s.tables[t].answers]
}

// attach makes set the answer set of t.
func (s *Space) attach(t Table, set *answerSet) {
	s.tables[t].answers = int32(len(s.sets))
	s.sets = grow.Append(s.sets, set)
}

// answersAdded must be called after t gains answers. It updates the memory estimate,
// forwards the answers to the tables of more specific calls that t answers, and wakes the
// clauses that wait for t.
func (s *Space) answersAdded(t Table, set *answerSet) {
	if int32(set.Len()) >= set.recountAt {
		s.recount(set)
		set.recountAt = int32(set.Len() + recountEvery)
	}
	for _, v := range set.indexes {
		s.extendIndex(v)
	}
	if s.tables[t].parked != 0 {
		s.wakeConsumers(t)
	}
}

// addEmptyAnswer is Add for a table of width 0, whose only possible answer is the empty
// row.
func (s *Space) addEmptyAnswer(t Table, delays wfs.Delays) (completed bool) {
	if delays == 0 {
		s.completeEarly(t)
		return true
	}
	s.addRule(t, s.emptyAnswerAtom(t), delays)
	if s.statuses[t].truth == wfs.False {
		s.statuses[t].truth = wfs.Undefined
		s.wakeConsumers(t)
	}
	return false
}

// addConditional records a derivation of row that depends on delayed literals. The
// derivation is ignored if row is already a true answer.
func (s *Space) addConditional(t Table, set *answerSet, row []value.Word, delays wfs.Delays) {
	i, added := set.AddUndefined(row)
	if added {
		set.atoms = grow.By(set.atoms, i+1-len(set.atoms))
		set.atoms[i] = s.newAtom(t, i)
		s.answersAdded(t, set)
	}
	if i >= 0 {
		s.addRule(t, set.atoms[i], delays)
	}
}

// Read returns a batch of the table's answers, starting at answer number from, and the
// number to pass to the next Read. The batch's delay list is delays, plus a literal for
// the answer if the answer is undefined. The batch is empty when the table has no more
// answers at present.
func (s *Space) Read(t Table, from int, delays wfs.Delays) (_ Batch, next int) {
	return s.read(t, from, math.MaxInt, delays)
}

// read is Read with a limit on the size of the batch.
func (s *Space) read(t Table, from, limit int, delays wfs.Delays) (_ Batch, next int) {
	table := &s.tables[t]
	if s.families[table.family].Width == 0 {
		switch {
		case from > 0 || s.statuses[t].truth == wfs.False:
			return Batch{}, from
		case s.statuses[t].truth == wfs.Undefined:
			delays = s.delayOn(t, wfs.Atom(table.answers), delays)
		}
		return Batch{Count: 1, Delays: delays}, 1
	}
	if table.answers == 0 {
		return Batch{}, from
	}
	set := s.sets[table.answers]
	// An incomplete table may have to be read one answer at a time: each conditional answer
	// needs its own delayed literal, and a moded answer may be superseded at any moment.
	if s.statuses[t].state != complete && (s.families[table.family].Modes != nil || from < len(set.atoms)) {
		limit = 1
	}
	run := set.Run(from, limit)
	set.firstUnread = max(set.firstUnread, int32(run.First+run.Count))
	if run.Status == answer.Undefined {
		delays = s.delayOn(t, set.atomOf(run.First), delays)
	}
	return Batch{run.Rows, run.Count, delays}, run.First + run.Count
}

// atomOf returns the atom of undefined answer i. It returns 0 for a complete table,
// which keeps no atoms.
func (set *answerSet) atomOf(i int) wfs.Atom {
	if set.atoms == nil {
		return 0
	}
	return set.atoms[i]
}

// delayOn returns delays extended with a dependency on a, an undefined answer of t. If
// t is complete the answer stays undefined, so the atom need not be recorded.
func (s *Space) delayOn(t Table, a wfs.Atom, delays wfs.Delays) wfs.Delays {
	if s.statuses[t].state == complete {
		return delays.WithUndefined()
	}
	return s.delays.Push(delays, wfs.Positive(a))
}

// Count returns how many true and undefined answers a complete table has, starting at
// answer number from.
func (s *Space) Count(t Table, from int) (trues, undefineds int) { return s.setOf(t).Count(from) }

// Exhausted reports whether a table has no answer numbered from or higher. The result
// is final only if the table is complete.
func (s *Space) Exhausted(t Table, from int) bool {
	table := &s.tables[t]
	if s.families[table.family].Width == 0 {
		return from > 0 || s.statuses[t].truth == wfs.False
	}
	return table.answers == 0 || from >= s.sets[table.answers].Len()
}
