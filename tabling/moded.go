package tabling

import (
	"slices"

	"github.com/ddbd/ddbd/internal/answer"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
)

// Mode says how a moded table aggregates one column of its answers. Moded tables follow
// Guo and Gupta, "Simplifying dynamic programming via mode-directed tabling" (2008).
type Mode uint8

// A moded table keeps one answer for each combination of values in its Indexed columns.
// Min and Max keep the least and the greatest value, each column by itself.
const (
	Indexed Mode = iota
	Min
	Max
	// Joined takes the new value, because the caller of Improve has already combined it with
	// the current value, which it gets from Best.
	Joined
	// First keeps the current value, and Last takes the new one.
	First
	Last
	// Companion takes the new value only if the leftmost Min, Max or Joined column changes.
	Companion
)

// bestAnswers maps the Indexed columns of a moded table to the current answer for them.
// A table with no Indexed column needs none: its current answer is its last.
type bestAnswers struct {
	keys    rows.Set
	current []int32 // by key number: the number of the current answer, or -1

	// queue and fedCount let feedBest give answers to a recursive clause best first. They hold
	// the answers that it has yet to give, and the number given.
	queue    rankQueue
	fedCount int
}

// Best returns the current answer of a moded table that agrees with row in the Indexed
// columns, or nil if there is none.
func (s *Space) Best(t Table, row []value.Word) []value.Word {
	set := s.setOf(t)
	if best := *s.bestOf(s.Family(t), set, row); best >= 0 {
		return set.Row(int(best))
	}
	return nil
}

// Improve offers a true answer to a moded table. If that improves on the current answer
// with the same Indexed columns, the current answer is superseded and consumers receive
// the improved one.
func (s *Space) Improve(t Table, row []value.Word) {
	f := s.Family(t)
	set := s.setOf(t)
	best := s.bestOf(f, set, row)
	if *best >= 0 {
		old := set.Row(int(*best))
		row = s.merge(f, old, row)
		if slices.Equal(row, old) {
			return
		}
		if *best >= set.firstUnread {
			// No consumer has seen the old answer, so it can be overwritten in place.
			copy(old, row)
			return
		}
		set.SetStatus(int(*best), answer.Dropped)
	}
	*best = int32(set.Len())
	set.Append(row, answer.True)
	s.answersAdded(t, set)
}

// bestOf returns a pointer to the number of the current answer that agrees with row in
// the Indexed columns. The number is -1 if there is no such answer. The pointer is
// valid until the next call.
func (s *Space) bestOf(f *Family, set *answerSet, row []value.Word) *int32 {
	s.row = s.row[:0]
	for i, mode := range f.Modes {
		if mode == Indexed {
			s.row = append(s.row, row[i])
		}
	}
	if len(s.row) == 0 {
		s.lastAnswer = int32(set.Len() - 1)
		return &s.lastAnswer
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

// merge returns offered, with the value from old in each column whose mode prefers that.
// The result is scratch memory, valid until s.row is next used.
func (s *Space) merge(f *Family, old, offered []value.Word) []value.Word {
	s.row = append(s.row[:0], offered...)
	hasCompanions := false
	for i, mode := range f.Modes {
		if mode == Min && f.before(old[i], offered[i]) || mode == Max && f.before(offered[i], old[i]) || mode == First {
			s.row[i] = old[i]
		}
		hasCompanions = hasCompanions || mode == Companion
	}
	if !hasCompanions {
		return s.row
	}
	leader := slices.IndexFunc(f.Modes, func(m Mode) bool { return m == Min || m == Max || m == Joined })
	for i, mode := range f.Modes {
		if mode == Companion && (leader < 0 || s.row[leader] == old[leader]) {
			s.row[i] = old[i]
		}
	}
	return s.row
}

// before reports whether a is less than b in the order used by Min and Max.
func (f *Family) before(a, b value.Word) bool {
	if a.Tag() == value.TagInt && b.Tag() == value.TagInt {
		return a.Int() < b.Int()
	}
	return f.Compare(a, b) < 0
}
