package constraint

import (
	"iter"

	"github.com/ddbd/ddbd/internal/value"
)

// The change log lists, newest first, what has changed on the current branch of the
// search. Its items are variables, and propagators that ran and stayed pending. A
// propagator is stored as its address, in an integer word. Each item has one entry, and the
// entry's address on the Heap tells when the item last changed. logRegister is the address
// of the Heap cell that points to the newest entry.
const logRegister = 1

// The log is doubly linked: an entry has cells for its item (linkItem), the next older
// entry (linkNext) and the next newer entry.
const entryNewer = linkNext + 1

// Active reports whether a constraint has been posted or woken on the current branch
// after the moment given by since, which is an earlier result of Heap.Top. A constraint
// that was entailed at once, and changed nothing, may not count.
func (s *Store) Active(since int) bool { return s.h.Cell(logRegister).Payload() >= max(since, 1) }

// logVariable records a change to a variable. Its first change in an operation, such as one
// Post or Wake, resets the count that limits how often a huge domain is narrowed.
func (s *Store) logVariable(v value.Word, attr int) {
	if s.log(v, attr+attrLogged) && s.get(attr+attrHugeNarrowings) != 0 {
		s.set(attr+attrHugeNarrowings, 0)
	}
}

func (s *Store) logPropagator(p int) { s.log(value.Int(int64(p)), p+propLogged) }

// log moves an item to the front of the change log. cell is the address at which the
// item keeps the address of its entry. log reports false, and does nothing, if the item
// has already been logged in the running operation.
func (s *Store) log(item value.Word, cell int) bool {
	old := s.get(cell)
	if old >= s.operationStart {
		return false
	}
	if old != 0 {
		older := s.get(old + linkNext)
		if old == s.newestEntry {
			s.newestEntry = older
		} else {
			s.linkEntries(s.get(old+entryNewer), older)
		}
	}
	entry := s.h.Alloc(item, 0, 0)
	s.linkEntries(entry, s.newestEntry)
	s.newestEntry = entry
	s.set(cell, entry)
	return true
}

// linkEntries makes two entries adjacent in the log. older may be 0.
func (s *Store) linkEntries(newer, older int) {
	s.set(newer+linkNext, older)
	if older != 0 {
		s.set(older+entryNewer, newer)
	}
}

// loggedSince yields the items, newest first, that were logged after the moment given by
// since, which is an earlier result of Heap.Top.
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
