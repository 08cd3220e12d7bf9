package kernel

import (
	"errors"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/value"
)

// Streamer returns a function that starts the Plan of an untabled predicate. The
// predicate must reach no table. Its solutions come one at a time, in the same order and
// with the same duplicates as under Prolog's resolution.
func (k *Kernel) Streamer(plan *Plan) eval.StartStream {
	shared := k.newExecutor(plan)
	return func(key []value.Word) eval.Stream {
		started := &stream{&shared, plan.entry, make([]value.Word, plan.registers), make([]cursor, plan.cursors)}
		copy(started.registers, key)
		return started
	}
}

// stream implements eval.Stream. It has registers and cursors of its own, outside the
// Kernel's stacks, because other goals run between its solutions.
type stream struct {
	*executor
	at        *step // where the search for the next solution starts
	registers []value.Word
	cursors   []cursor
}

// Next implements eval.Stream.
func (s *stream) Next() (row []value.Word, ok bool, err error) {
	switch at := s.advance(s.at, s.registers, s.cursors); at.op {
	case opDone:
		return nil, false, nil
	case opAnswer:
		s.at = at.fail
		return s.gather(at.inputs, s.registers), true, nil
	default:
		var raised *exception.Exception
		err = s.kernel.err
		s.kernel.err = nil
		if errors.As(err, &raised) {
			at.annotate(raised)
		}
		return nil, false, err
	}
}

// Ended implements eval.Stream. It looks past the lookups that have no facts left.
func (s *stream) Ended() bool {
	at := s.at
	for at.op == opNextFact && len(s.cursors[at.cursor].rows) == 0 && s.cursors[at.cursor].more == 0 {
		at = at.fail
	}
	return at.op == opDone
}

// Joins reports whether a Plan has more than one lookup of facts.
func (p *Plan) Joins() bool {
	lookups := 0
	for _, s := range p.steps {
		if s.op == opLookup {
			lookups++
		}
	}
	return lookups > 1
}
