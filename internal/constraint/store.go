// Package constraint is the constraint store of the term machine, the engine's Prolog
// interpreter. It handles dif/2, constraints over integers (CLP(FD)), and arithmetic
// comparisons that wait until they are ground. A "# comparison" is one of #=, #\=, #<, #=<,
// #> and #>=.
//
// Each posted constraint has a propagator, which runs when one of its variables changes
// and removes values that cannot be part of a solution. An operation, such as Post or
// Wake, runs propagators until nothing changes.
//
// Everything that backtracking must restore lives in cells of the Heap, so Heap.Undo
// needs no hook. A constraint is kept as the term that was posted and is read again
// each time it runs, so there are no auxiliary variables, and bindings and aliases
// simplify it.
//
// After a failure or an error the caller must Undo.
package constraint

import (
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// Store holds the constraints on the variables of one Heap.
type Store struct {
	h     *heap.Heap
	holds func(comparison value.Word) (bool, error)
	*scratch
}

// scratch is the working memory that a Store keeps outside the Heap. Apart from the
// cache of symbols, nothing in it is carried from one operation to the next. It is
// allocated on first use.
type scratch struct {
	symbols []knownSymbol
	agenda  agenda
	form    form
	matcher matcher

	// operationStart is the top of the Heap when the running operation began.
	operationStart int
	// newestEntry is the head of the change log, which lists the variables and propagators
	// that have changed. finish saves it in the Heap cell at logRegister.
	newestEntry int
	// err is the error that made the operation fail, or nil for an ordinary failure.
	err error

	variables []value.Word
	pairs     []pair
	unvisited []pair
	partial   []interval
}

// New returns an empty Store. The function holds evaluates a ground =:=, =\=, <,
// =<, > or >= term.
func New(h *heap.Heap, holds func(comparison value.Word) (bool, error)) *Store {
	return &Store{h: h, holds: holds}
}

// Wake checks the bindings of attributed variables that the Heap has recorded, and
// propagates them. It reports false if they violate a constraint.
func (s *Store) Wake() (bool, error) {
	s.begin()
	return s.finish(true)
}

// Post adds a constraint and propagates it. The goal is dif/2, a constraint over integers,
// or an ordinary arithmetic comparison, which waits until it is ground.
func (s *Store) Post(goal value.Word) (bool, error) {
	s.begin()
	return s.finish(s.processBindings() && s.post(s.h.Deref(goal)))
}

// Dif posts dif(a, b).
func (s *Store) Dif(a, b value.Word) (bool, error) {
	s.begin()
	return s.finish(s.processBindings() && s.postDif(a, b))
}

// Decide evaluates a # comparison if both its sides are ground. The comparison does not
// hold if a side has no value, as after a division by zero.
func (s *Store) Decide(comparison value.Word) (holds, decided bool, err error) {
	if !s.h.Ground(comparison) {
		return false, false, nil
	}
	s.begin()
	if !s.read(comparison, false) {
		return false, false, s.takeError()
	}
	return s.boundsOutcome() == entailed, true, nil
}

func (s *Store) post(goal value.Word) bool {
	switch name, args := s.symbolOf(goal); {
	case name == symDif:
		return s.postDif(args[0], args[1])
	case name.isLinear(), name == symNot && s.isLinear(args[0]):
		return s.postComparison(goal)
	case name == symNot, name.isConnective(), name == symElement, name == symTuplesIn, name == symCardinality:
		return s.postFormula(goal)
	case name == symOrder:
		return s.postOrder(goal)
	case name == symArithComparison:
		return s.postSuspended(goal)
	case name == symIn:
		return s.postMembership(args[:1], args[1])
	case name == symIns:
		members, ok := s.integerList(args[0])
		return ok && s.postMembership(members, args[1])
	case name == symAllDifferent:
		return s.postDifferent(kindAllDifferent, goal, args[0])
	case name == symAllDistinct:
		return s.postDifferent(kindAllDistinct, goal, args[0])
	}
	return s.raise(s.unexpected("constraint", goal))
}

func (s *Store) isLinear(goal value.Word) bool {
	name, _ := s.symbolOf(s.h.Deref(goal))
	return name.isLinear()
}

// begin starts an operation.
func (s *Store) begin() {
	if s.scratch == nil {
		s.scratch = new(scratch)
	}
	s.operationStart = s.h.Top()
	s.newestEntry = s.h.Cell(logRegister).Payload()
}

// finish propagates, unless the operation has failed already, and ends it.
func (s *Store) finish(ok bool) (bool, error) {
	if !ok || !s.propagate() {
		s.agenda.clear()
		return false, s.takeError()
	}
	if s.newestEntry >= s.operationStart {
		s.h.Set(logRegister, value.Int(int64(s.newestEntry)))
	}
	return true, nil
}

// raise records err as the running operation's error. It returns false, for the caller
// to return as its failure.
func (s *Store) raise(err error) bool {
	s.err = err
	return false
}

func (s *Store) takeError() error {
	err := s.err
	s.err = nil
	return err
}

// unexpected returns an instantiation error if the dereferenced term w is unbound, and
// otherwise a domain error.
func (s *Store) unexpected(domain term.Atom, w value.Word) error {
	if heap.IsVar(w) {
		return exception.Instantiation()
	}
	return exception.Domain(domain, s.h.Term(w))
}

func (s *Store) notInteger(w value.Word) error { return exception.Type("integer", s.h.Term(w)) }

// list returns the dereferenced items of what must be a proper list.
func (s *Store) list(list value.Word) ([]value.Word, error) {
	items, tail := s.h.Items(nil, list)
	switch {
	case heap.IsVar(tail):
		return nil, exception.Instantiation()
	case tail != value.Nil:
		return nil, exception.Type("list", s.h.Term(list))
	}
	return items, nil
}

// integerList returns the items of what must be a list of integers and variables.
func (s *Store) integerList(list value.Word) ([]value.Word, bool) {
	items, err := s.list(list)
	if err != nil {
		return nil, s.raise(err)
	}
	if !s.checkIntegers(items...) {
		return nil, false
	}
	return items, true
}

// checkIntegers raises an error unless each dereferenced word is an integer or a variable.
func (s *Store) checkIntegers(words ...value.Word) bool {
	for _, w := range words {
		if _, ok := s.numberOf(w); !ok && !heap.IsVar(w) {
			return s.raise(s.notInteger(w))
		}
	}
	return true
}
