package kernel

import (
	"errors"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/value"
)

// Streamer returns a function that starts the Plan of an untabled predicate, which
// must reach no table. Its solutions come one at a time, in the order and with
// the duplicates of resolution.
func (k *Kernel) Streamer(plan *Plan) eval.StartStream {
	j := k.newJoin(plan)
	return func(key []value.Word) eval.Stream {
		s := &stream{&j, plan.entry, make([]value.Word, plan.registers), make([]cursor, plan.cursors)}
		copy(s.registers, key)
		return s
	}
}

type stream struct {
	*join
	at        *step
	registers []value.Word
	cursors   []cursor
}

func (s *stream) Next() (row []value.Word, ok bool, err error) {
	switch at := s.advance(s.at, s.registers, s.cursors); at.op {
	case opDone:
		return nil, false, nil
	case opAnswer:
		s.at = at.fail
		return s.gather(at.in, s.registers), true, nil
	default:
		var e *exception.Exception
		if err, s.kernel.err = s.kernel.err, nil; errors.As(err, &e) {
			at.blame(e)
		}
		return nil, false, err
	}
}

func (s *stream) Ended() bool {
	at := s.at
	for at.op == opNextFact && len(s.cursors[at.cursor].rows) == 0 && s.cursors[at.cursor].more == 0 {
		at = at.fail
	}
	return at.op == opDone
}

// Joins reports whether a Plan looks up facts in more than one place.
func (p *Plan) Joins() bool {
	lookups := 0
	for _, s := range p.steps {
		if s.op == opLookup {
			lookups++
		}
	}
	return lookups > 1
}
