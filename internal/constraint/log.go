package constraint

import (
	"iter"

	"github.com/ddbd/ddbd/internal/value"
)

// The log lists what has changed on the current branch, newest first: variables,
// and as integers the propagators that ran and stayed pending. An operation logs
// each at most once. The address of an entry tells its age.
const logRegister = 1

// Active reports whether a constraint was posted or woken on the current branch
// since the top of the Heap was at since. One that was settled at once, and left
// nothing behind, may not count.
func (s *Store) Active(since int) bool { return s.h.Cell(logRegister).Payload() >= max(since, 1) }

func (s *Store) logVariable(v value.Word, attr int) {
	if s.get(attr+attrLogged) >= s.epoch {
		return
	}
	s.newestEntry = s.link(v, s.newestEntry)
	s.set(attr+attrLogged, s.newestEntry)
	if s.get(attr+attrPushes) != 0 {
		s.set(attr+attrPushes, 0)
	}
}

func (s *Store) logPropagator(p int) {
	if s.get(p+propLogged) < s.epoch {
		s.newestEntry = s.link(value.Int(int64(p)), s.newestEntry)
		s.set(p+propLogged, s.newestEntry)
	}
}

// loggedSince yields the entries made since the top of the Heap was at since.
func (s *Store) loggedSince(since int) iter.Seq[value.Word] {
	return func(yield func(value.Word) bool) {
		for entry := s.h.Cell(logRegister).Payload(); entry >= max(since, 1); entry = s.get(entry + linkNext) {
			s.h.Meter.Tick()
			if !yield(s.h.Cell(entry + linkItem)) {
				return
			}
		}
	}
}
