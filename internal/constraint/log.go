package constraint

import (
	"iter"

	"github.com/ddbd/ddbd/internal/value"
)

// The log lists what has changed on the current branch, newest first: variables,
// and as integers the propagators that ran and stayed pending. Each has one
// entry, whose address tells when it last changed.
const logRegister = 1

// An entry of the log is a link with one more cell.
const entryNewer = linkNext + 1

// Active reports whether a constraint was posted or woken on the current branch
// since the top of the Heap was at since. One that was settled at once, and left
// nothing behind, may not count.
func (s *Store) Active(since int) bool { return s.h.Cell(logRegister).Payload() >= max(since, 1) }

func (s *Store) logVariable(v value.Word, attr int) {
	if s.log(v, attr+attrLogged) && s.get(attr+attrPushes) != 0 {
		s.set(attr+attrPushes, 0)
	}
}

func (s *Store) logPropagator(p int) { s.log(value.Int(int64(p)), p+propLogged) }

// log moves an item, whose entry is noted in a cell, to the front of the log. It
// reports whether this is the first time in the running operation.
func (s *Store) log(item value.Word, cell int) bool {
	old := s.get(cell)
	if old >= s.epoch {
		return false
	}
	if old != 0 {
		older := s.get(old + linkNext)
		if old == s.newestEntry {
			s.newestEntry = older
		} else {
			s.join(s.get(old+entryNewer), older)
		}
	}
	entry := s.h.Alloc(item, 0, 0)
	s.join(entry, s.newestEntry)
	s.newestEntry = entry
	s.set(cell, entry)
	return true
}

func (s *Store) join(newer, older int) {
	s.set(newer+linkNext, older)
	if older != 0 {
		s.set(older+entryNewer, newer)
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
