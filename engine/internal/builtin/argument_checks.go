package builtin

import (
	"math"

	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

const (
	wordBytes = 8
	cellBytes = 3 * wordBytes // of a list
)

// mistyped is the error for an argument that is unbound or is not of a type.
func mistyped(m *machine.Machine, expected term.Atom, w value.Word) error {
	if heap.IsVar(w) {
		return exception.Instantiation()
	}
	return exception.Type(expected, m.Term(w))
}

func isAtom(w value.Word) bool { return w.Tag() == value.TagAtom }

func isAtomic(w value.Word) bool { return isAtom(w) || heap.IsNumber(w) }

// match returns the arguments of a dereferenced term if it has that name and arity.
func match(m *machine.Machine, w value.Word, name string, arity int) ([]value.Word, bool) {
	if !heap.IsCompound(w) {
		return nil, false
	}
	f, args := m.Parts(w)
	return args, f.Arity() == arity && m.Pool.Text(f.Name()) == name
}

// skipList returns the number of leading elements of a list, and what follows them.
func skipList(m *machine.Machine, list value.Word) (length int, tail value.Word) {
	for ; heap.IsCompound(list); length++ {
		f, cell := m.Parts(list)
		if f != value.ConsFunctor {
			break
		}
		m.Meter.Tick()
		list = m.Deref(cell[1])
	}
	return length, list
}

// properList returns the dereferenced elements of a list.
func properList(m *machine.Machine, list value.Word) ([]value.Word, error) {
	switch items, tail := m.Items(nil, list); {
	case tail == value.Nil:
		return items, nil
	case heap.IsVar(tail):
		return nil, exception.Instantiation()
	}
	return nil, exception.Type("list", m.Term(list))
}

// checkResultList raises the error of ISO for a result that can never be a list.
func checkResultList(m *machine.Machine, list value.Word) error {
	if _, tail := skipList(m, list); tail != value.Nil && !heap.IsVar(tail) {
		return exception.Type("list", m.Term(list))
	}
	return nil
}

// clampedInteger returns an integer argument. One too large for a word comes
// out as the largest that fits, which no size or position reaches.
func clampedInteger(m *machine.Machine, w value.Word) (int, error) {
	switch {
	case w.Tag() == value.TagInt:
		return int(w.Int()), nil
	case !m.Context.IsInteger(w):
		return 0, mistyped(m, "integer", w)
	case m.Context.Calculator.Compare(w, value.Int(0)) < 0:
		return value.MinInt, nil
	}
	return value.MaxInt, nil
}

// natural returns a size or a position.
func natural(m *machine.Machine, w value.Word) (int, error) {
	n, err := clampedInteger(m, w)
	if n < 0 {
		return 0, exception.Domain("not_less_than_zero", m.Term(w))
	}
	return n, err
}

func integer(n int) value.Word { return value.Int(int64(n)) }

// reserve checks that there is room for count things of a size. Small amounts
// are only counted, since a check costs more than they do.
func reserve(m *machine.Machine, count, size int) {
	m.Meter.SpendHolding(min(count, math.MaxInt32), int64(min(count, math.MaxInt64/size)*size))
}

// enumerate makes the running built-in try each number from first to last, and
// leaves no choice point on the last.
func enumerate(m *machine.Machine, first, last int, try func(int) (bool, error)) (bool, error) {
	if first > last {
		return false, nil
	}
	var next func() (bool, error)
	next = func() (bool, error) {
		if first++; first <= last {
			m.Retry(next)
		}
		return try(first - 1)
	}
	return next()
}
