package tabling

import (
	"slices"

	"github.com/ddbd/ddbd/internal/answer"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
)

// Mode says what a moded table does with one word of its answers.
type Mode uint8

// A table keeps one answer for each combination of its Indexed words.
const (
	Indexed Mode = iota
	Min
	Max
	// Joined takes the new value, which the Runner has joined with the Best so far.
	Joined
)

// bestAnswers finds the answer for some Indexed words. A table whose answers have
// none does without: its one answer is the last.
type bestAnswers struct {
	keys    rows.Set
	current []int32 // the number of each key's answer, or -1

	// For the consumer that is being fed the best first.
	queue rankQueue
	fed   int
}

// Best returns the answer of a moded table that has the Indexed words of row, or nil.
func (s *Space) Best(t Table, row []value.Word) []value.Word {
	set := s.setOf(t)
	if best := *s.bestOf(s.Family(t), set, row); best >= 0 {
		return set.Row(int(best))
	}
	return nil
}

// Improve gives a true answer to a moded table. If it betters the answer with the
// same Indexed words, that one is dropped and consumers get the better one.
func (s *Space) Improve(t Table, row []value.Word) {
	f, set := s.Family(t), s.setOf(t)
	best := s.bestOf(f, set, row)
	if *best >= 0 {
		old := set.Row(int(*best))
		if row = s.merge(f, old, row); slices.Equal(row, old) {
			return
		}
		if *best >= set.unread {
			copy(old, row)
			return
		}
		set.SetStatus(int(*best), answer.Dropped)
	}
	*best = int32(set.Len())
	set.Append(row, answer.True)
	s.grew(t, set)
}

// bestOf returns where the number of the answer with the Indexed words of row is kept.
func (s *Space) bestOf(f *Family, set *answerSet, row []value.Word) *int32 {
	s.row = s.row[:0]
	for i, mode := range f.Modes {
		if mode == Indexed {
			s.row = append(s.row, row[i])
		}
	}
	if len(s.row) == 0 {
		s.last = int32(set.Len() - 1)
		return &s.last
	}
	if set.best == nil {
		set.best = &bestAnswers{keys: rows.NewSet(len(s.row))}
	}
	key, added := set.best.keys.Add(s.row)
	if added {
		set.best.current = grow.Append(set.best.current, -1)
	}
	return &set.best.current[key]
}

func (s *Space) merge(f *Family, old, offered []value.Word) []value.Word {
	s.row = append(s.row[:0], offered...)
	for i, mode := range f.Modes {
		if mode == Min && f.before(old[i], offered[i]) || mode == Max && f.before(offered[i], old[i]) {
			s.row[i] = old[i]
		}
	}
	return s.row
}

func (f *Family) before(a, b value.Word) bool {
	if a.Tag() == value.TagInt && b.Tag() == value.TagInt {
		return a.Int() < b.Int()
	}
	return f.Compare(a, b) < 0
}
