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

type bestAnswers struct {
	keys    rows.Set
	current []int32 // the number of each key's answer
}

// Best returns the answer of a moded table that has the Indexed words of row, or nil.
func (s *Space) Best(t Table, row []value.Word) []value.Word {
	set := s.modedSet(t, row)
	if key := set.best.keys.Find(s.row); key >= 0 {
		return set.Row(int(set.best.current[key]))
	}
	return nil
}

// Improve gives a true answer to a moded table. If it betters the answer with the
// same Indexed words, that one is dropped and consumers get the better one.
func (s *Space) Improve(t Table, row []value.Word) {
	set := s.modedSet(t, row)
	key, added := set.best.keys.Add(s.row)
	if added {
		set.best.current = grow.Append(set.best.current, 0)
	} else {
		old := int(set.best.current[key])
		if row = s.merge(s.Family(t), set.Row(old), row); slices.Equal(row, set.Row(old)) {
			return
		}
		set.SetStatus(old, answer.Dropped)
	}
	set.best.current[key] = int32(set.Len())
	set.Append(row, answer.True)
	s.grew(t, set)
}

// modedSet returns the answers of t, and leaves the Indexed words of row in s.row.
func (s *Space) modedSet(t Table, row []value.Word) *answerSet {
	s.row = s.row[:0]
	for i, mode := range s.Family(t).Modes {
		if mode == Indexed {
			s.row = append(s.row, row[i])
		}
	}
	set := s.setOf(t)
	if set.best == nil {
		set.best = &bestAnswers{keys: rows.NewSet(len(s.row))}
	}
	return set
}

func (s *Space) merge(f *Family, old, offered []value.Word) []value.Word {
	s.row = append(s.row[:0], offered...)
	for i, mode := range f.Modes {
		if mode == Min && f.Compare(old[i], offered[i]) < 0 || mode == Max && f.Compare(old[i], offered[i]) > 0 {
			s.row[i] = old[i]
		}
	}
	return s.row
}
