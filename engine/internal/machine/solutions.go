package machine

import (
	"github.com/ddbd/ddbd/internal/answer"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
)

// Solutions tells the distinct solutions of a goal apart. A true one can be
// passed on at once. An undefined one is held back until the goal has ended,
// since a true derivation of it, or of a more general one, may still come.
type Solutions struct {
	machine *Machine
	set     *answer.Set
	since   int
	delays  value.Word
	// reasons has the frozen delays of each undefined solution, by its number.
	reasons []value.Word
	next    int
	row     []value.Word
}

// NewSolutions starts on a goal that is about to run, whose solutions are the values of width terms.
func (m *Machine) NewSolutions(width int) *Solutions {
	// Nothing is known of their order, so all columns vary.
	return &Solutions{machine: m, set: answer.NewSet(width+1, rows.All(max(width, 1))), since: m.Top(), delays: m.delays}
}

// Bytes returns the memory that the Solutions hold.
func (s *Solutions) Bytes() int64 { return int64(s.set.Bytes() + 8*cap(s.reasons)) }

// Add takes the current solution. If it is true for the first time, Add returns
// it frozen, with the list of its constraints as a last word, valid until the next Add.
func (s *Solutions) Add(terms []value.Word) (fresh []value.Word, err error) {
	m := s.machine
	constraints, ok, err := m.Context.Constraints(s.since, terms)
	if !ok {
		return nil, err
	}
	m.key = append(append(m.key[:0], terms...), constraints)
	if m.delays == s.delays {
		s.row, _ = m.Freeze(s.row[:0], m.key...)
		if added, raised := s.set.AddTrue(s.row); added || raised {
			return s.row, nil
		}
		return nil, nil
	}
	m.key = append(m.key, m.DelaysSince(s.delays))
	s.row, _ = m.Freeze(s.row[:0], m.key...)
	if i, added := s.set.AddUndefined(s.row[:len(terms)+1]); added {
		s.reasons = grow.By(s.reasons, i+1-len(s.reasons))
		s.reasons[i] = s.row[len(terms)+1]
	}
	return nil, nil
}

// End says that the goal has no more solutions.
func (s *Solutions) End() {
	if len(s.reasons) > 0 {
		s.set.DropCovered(s.machine.Context.Covers)
	}
}

// HasUndefined reports whether NextUndefined has more to give.
func (s *Solutions) HasUndefined() bool {
	for s.next < len(s.reasons) && s.set.Status(s.next) != answer.Undefined {
		s.next++
	}
	return s.next < len(s.reasons)
}

// NextUndefined returns a solution that stayed undefined, frozen as by Add, and
// the frozen list of the literals that it rests on. It follows HasUndefined.
func (s *Solutions) NextUndefined() (row []value.Word, delays value.Word) {
	s.next++
	return s.set.Row(s.next - 1), s.reasons[s.next-1]
}
