package machine

import (
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/answer"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
)

// Solutions removes duplicates from the solutions of a goal. A true solution can be reported at
// once. An undefined solution is held back until the goal has finished, because a true derivation
// of the same solution, or of a more general one, may still follow.
type Solutions struct {
	machine *Machine
	set     *answer.Set
	heapTop int        // the top of the heap when the goal started
	delays  value.Word // the delay list when the goal started
	// delayLists holds the frozen delay list of each undefined solution, indexed by its number in set.
	delayLists []value.Word
	next       int // the number at which HasUndefined continues its search
	row        []value.Word
	trues      *eval.OverlapIndex // the true solutions; built by the first ExcludeTrue that needs it
}

// NewSolutions returns an empty set for a goal that is about to run. Each solution consists of the
// values of width terms.
func (m *Machine) NewSolutions(width int) *Solutions {
	// The solutions may come in any order, so every column counts as varying. The extra column
	// holds the constraints.
	return &Solutions{
		machine: m,
		set:     answer.NewSet(width+1, rows.All(max(width, 1))),
		heapTop: m.Top(),
		delays:  m.delays,
	}
}

// Bytes returns the memory that the Solutions hold.
func (s *Solutions) Bytes() int64 { return int64(s.set.Bytes() + 8*cap(s.delayLists)) }

// IsTrue reports whether the goal's current solution is true rather than undefined.
func (s *Solutions) IsTrue() bool { return s.machine.delays == s.delays }

// Add records the current values of terms as a solution. If the solution is true and was not true
// before, Add returns it as a frozen row whose last word lists its constraints. The row is valid
// until the next Add. For any other solution Add returns nil.
func (s *Solutions) Add(terms []value.Word) (fresh []value.Word, err error) {
	m := s.machine
	constraints, ok, err := m.Context.Constraints(s.heapTop, terms)
	if !ok {
		return nil, err
	}
	m.key = append(append(m.key[:0], terms...), constraints)
	if s.IsTrue() {
		s.row, _ = m.Freeze(s.row[:0], m.key...)
		if added, upgraded := s.set.AddTrue(s.row); added || upgraded {
			return s.row, nil
		}
		return nil, nil
	}
	m.key = append(m.key, m.DelaysSince(s.delays))
	s.row, _ = m.Freeze(s.row[:0], m.key...)
	if i, added := s.set.AddUndefined(s.row[:len(terms)+1]); added {
		s.delayLists = grow.By(s.delayLists, i+1-len(s.delayLists))
		s.delayLists[i] = s.row[len(terms)+1]
	}
	return nil, nil
}

// End must be called when the goal has no more solutions. It drops the undefined solutions that a
// true solution subsumes.
func (s *Solutions) End() {
	if len(s.delayLists) > 0 {
		s.set.DropSubsumed(s.machine.Context.Subsumes)
	}
}

// HasUndefined reports whether NextUndefined has another solution to return.
func (s *Solutions) HasUndefined() bool {
	for s.next < len(s.delayLists) && s.set.Status(s.next) != answer.Undefined {
		s.next++
	}
	return s.next < len(s.delayLists)
}

// NextUndefined returns the next solution that stayed undefined, frozen as by Add, and the frozen
// list of the literals that it depends on. HasUndefined must have just returned true.
func (s *Solutions) NextUndefined() (row []value.Word, delays value.Word) {
	s.next++
	return s.set.Row(s.next - 1), s.delayLists[s.next-1]
}

// ExcludeTrue constrains terms, which hold the solution that NextUndefined last returned, to differ
// from every true solution. It reports false if no instance is left.
func (s *Solutions) ExcludeTrue(terms []value.Word) (bool, error) {
	m := s.machine
	vars := m.Vars(nil, terms...)
	if len(vars) == 0 {
		return true, nil
	}
	if s.trues == nil {
		var all [][]value.Word
		for i := range s.set.Len() {
			if s.set.Status(i) == answer.True {
				all = append(all, s.set.Row(i))
			}
		}
		s.trues = m.Context.NewOverlapIndex(all)
	}
	top := m.Top()
	for row := range s.trues.Candidates(s.set.Row(s.next - 1)[:len(terms)]) {
		if ok, err := m.Context.Exclude(terms, row); !ok {
			return false, err
		}
	}
	// Constraints that cannot be decided stay with the solution.
	satisfiable, undecided := m.Context.Store.Satisfiable(top)
	return satisfiable || undecided != nil, nil
}
