package tabling

// This file exchanges whole relations with an evaluator that computes them bottom-up. Such a
// relation is the one table of a family whose key has no words.

import (
	"github.com/ddbd/ddbd/internal/answer"
	"github.com/ddbd/ddbd/internal/rows"
)

// WholeRelation returns the answers of a family that has no key and only true answers, if
// this query or the cache has its table complete.
func (s *Space) WholeRelation(f *Family) (answers rows.Log, ok bool) {
	t := s.onlyTable(f)
	if !s.Complete(t) {
		return answers, false
	}
	return s.setOf(t).Log(), true
}

// onlyTable returns the table of a family that has no key, from the cache if it is there.
func (s *Space) onlyTable(f *Family) Table {
	t, _ := s.Call(f, nil)
	s.opened = 0
	return t
}

// Adopt makes some distinct rows the answers of a family that has no key, unless its table has
// been started. It reports whether it did.
func (s *Space) Adopt(f *Family, answers rows.Log) bool {
	t := s.onlyTable(f)
	if s.statuses[t].state != unevaluated {
		return false
	}
	s.Fill(t, answers)
	s.statuses[t].state = complete
	f.hasComplete = true
	f.created++
	s.counts.Created++
	return true
}

// Fill gives a table that Runner.Start has just been called for all its answers. They must be distinct.
func (s *Space) Fill(t Table, answers rows.Log) {
	s.attach(t, &answerSet{Set: answer.SetOf(answers)})
	s.recount(s.setOf(t))
}
