package tabling

import (
	"math"

	"github.com/ddbd/ddbd/internal/answer"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// Batch is consecutive answers of one table that rest on the same delays.
type Batch struct {
	// Rows holds Count answers, flat. It must not be changed.
	Rows   []value.Word
	Count  int
	Delays wfs.Delays
}

// Add gives an answer to an incomplete table that has no modes. It reports
// whether that completed the table early, in which case the Runner must stop
// its activation.
func (s *Space) Add(t Table, row []value.Word, delays wfs.Delays) (completed bool) {
	if len(row) == 0 {
		return s.addEmpty(t, delays)
	}
	set := s.setOf(t)
	if delays != 0 {
		s.addConditional(t, set, row, delays)
	} else if added, _ := set.AddTrue(row); added {
		s.grew(t, set)
	}
	return false
}

// AddEach is Add of unconditional answers that differ only in the family's
// Varying words. Those are taken from each multiple of stride in words.
func (s *Space) AddEach(t Table, row, words []value.Word, stride int) {
	set := s.setOf(t)
	if before := set.Len(); set.AddEach(row, words, stride) {
		if set.Len() > before {
			s.grew(t, set)
		}
		return
	}
	for at := 0; at < len(words); at += stride {
		s.Family(t).Varying.Scatter(row, words[at:])
		s.Add(t, row, 0)
	}
}

func (s *Space) setOf(t Table) *answerSet {
	if s.tables[t].answers == 0 {
		s.attach(t, s.Family(t).newSet(s.tables[t].key))
	}
	return s.sets[s.tables[t].answers]
}

func (s *Space) attach(t Table, set *answerSet) {
	s.tables[t].answers = int32(len(s.sets))
	s.sets = grow.Append(s.sets, set)
}

// grew follows up new answers.
func (s *Space) grew(t Table, set *answerSet) {
	if int32(set.Len()) >= set.recountAt {
		s.recount(set)
		set.recountAt = int32(set.Len() + recountEvery)
	}
	for _, v := range set.views {
		s.extend(v)
	}
	if s.tables[t].parked != 0 {
		s.wakeConsumers(t)
	}
}

func (s *Space) addEmpty(t Table, delays wfs.Delays) (completed bool) {
	if delays == 0 {
		s.completeEarly(t)
		return true
	}
	s.addRule(t, s.soleAtom(t), delays)
	if s.standings[t].truth == wfs.False {
		s.standings[t].truth = wfs.Undefined
		s.wakeConsumers(t)
	}
	return false
}

func (s *Space) addConditional(t Table, set *answerSet, row []value.Word, delays wfs.Delays) {
	i, added := set.AddUndefined(row)
	if added {
		set.atoms = grow.By(set.atoms, i+1-len(set.atoms))
		set.atoms[i] = s.newAtom(t, i)
		s.grew(t, set)
	}
	if i >= 0 {
		s.addRule(t, set.atoms[i], delays)
	}
}

// Read returns answers of a table from number from on, each resting on delays
// and on its own condition, and the number to go on from. The Batch is empty
// when there are no more for now.
func (s *Space) Read(t Table, from int, delays wfs.Delays) (_ Batch, next int) {
	return s.read(t, from, math.MaxInt, delays)
}

func (s *Space) read(t Table, from, limit int, delays wfs.Delays) (_ Batch, next int) {
	table := &s.tables[t]
	if s.families[table.family].Width == 0 {
		switch {
		case from > 0 || s.standings[t].truth == wfs.False:
			return Batch{}, from
		case s.standings[t].truth == wfs.Undefined:
			delays = s.restingOn(t, wfs.Atom(table.answers), delays)
		}
		return Batch{Count: 1, Delays: delays}, 1
	}
	if table.answers == 0 {
		return Batch{}, from
	}
	set := s.sets[table.answers]
	// While the table fills, a conditional answer has a literal of its own, and a
	// moded one may be superseded at any moment.
	if s.standings[t].state != complete && (s.families[table.family].Modes != nil || from < len(set.atoms)) {
		limit = 1
	}
	run := set.Run(from, limit)
	set.unread = max(set.unread, int32(run.First+run.Count))
	if run.Status == answer.Undefined {
		delays = s.restingOn(t, set.atomOf(run.First), delays)
	}
	return Batch{run.Rows, run.Count, delays}, run.First + run.Count
}

// atomOf returns the atom of an undefined answer. A complete table needs none.
func (set *answerSet) atomOf(i int) wfs.Atom {
	if set.atoms == nil {
		return 0
	}
	return set.atoms[i]
}

// restingOn adds an undefined answer of t to a delay list.
func (s *Space) restingOn(t Table, a wfs.Atom, delays wfs.Delays) wfs.Delays {
	if s.standings[t].state == complete {
		return delays.WithUndefined()
	}
	return s.delays.Push(delays, wfs.Positive(a))
}

// Count returns how many answers of each kind a complete table has from number from on.
func (s *Space) Count(t Table, from int) (trues, undefineds int) { return s.setOf(t).Count(from) }

// Exhausted reports whether a complete table has no answer from number from on.
func (s *Space) Exhausted(t Table, from int) bool {
	table := &s.tables[t]
	if s.families[table.family].Width == 0 {
		return from > 0 || s.standings[t].truth == wfs.False
	}
	return table.answers == 0 || from >= s.sets[table.answers].Len()
}
