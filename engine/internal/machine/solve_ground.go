package machine

import (
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// SolveGround is eval.Dispatcher.Solve. It leaves the heap as it found it.
func (m *Machine) SolveGround(p *rule.Predicate, given []value.Word, each func(solution []value.Word) (more bool)) error {
	mark := m.Mark()
	args := make([]value.Word, len(given), 2*len(given))
	for i, w := range given {
		if w == value.None {
			w = m.NewVar()
		}
		args[i] = w
	}
	_, err := m.Solve(p, args, func() (bool, error) {
		solution, _ := m.Freeze(args[len(args):], args...)
		return each(solution), nil
	})
	m.Undo(mark)
	m.Release(mark)
	return err
}
