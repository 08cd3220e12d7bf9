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
	cellBytes = 3 * wordBytes // the size of one list cell
)

// typeError returns the error for an argument that is not of the expected type: an instantiation
// error if the argument is unbound, and otherwise a type error.
func typeError(m *machine.Machine, expected term.Atom, w value.Word) error {
	if heap.IsVar(w) {
		return exception.Instantiation()
	}
	return exception.Type(expected, m.Term(w))
}

func isAtom(w value.Word) bool { return w.Tag() == value.TagAtom }

func isAtomic(w value.Word) bool { return isAtom(w) || heap.IsNumber(w) }

// argsOf returns the arguments of a dereferenced term, and whether the term is a compound with the
// given name and arity.
func argsOf(m *machine.Machine, w value.Word, name string, arity int) ([]value.Word, bool) {
	if !heap.IsCompound(w) {
		return nil, false
	}
	f, args := m.Parts(w)
	return args, f.Arity() == arity && m.Pool.Text(f.Name()) == name
}

// skipList returns the number of leading elements of a list, and the tail that follows them, which
// is value.Nil for a proper list.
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

// properList returns the dereferenced elements of a list, or an error if the list does not end in
// [].
func properList(m *machine.Machine, list value.Word) ([]value.Word, error) {
	switch items, tail := m.Items(nil, list); {
	case tail == value.Nil:
		return items, nil
	case heap.IsVar(tail):
		return nil, exception.Instantiation()
	}
	return nil, exception.Type("list", m.Term(list))
}

// checkResultList returns the type error that ISO Prolog requires for an output argument that is
// neither a list nor a partial list.
func checkResultList(m *machine.Machine, list value.Word) error {
	if _, tail := skipList(m, list); tail != value.Nil && !heap.IsVar(tail) {
		return exception.Type("list", m.Term(list))
	}
	return nil
}

// clampedInteger returns the value of an integer argument, clamped to the range from value.MinInt
// to value.MaxInt. No real size or position reaches those bounds.
func clampedInteger(m *machine.Machine, w value.Word) (int, error) {
	switch {
	case w.Tag() == value.TagInt:
		return int(w.Int()), nil
	case !m.Context.IsInteger(w):
		return 0, typeError(m, "integer", w)
	case m.Context.Calculator.Compare(w, value.Int(0)) < 0:
		return value.MinInt, nil
	}
	return value.MaxInt, nil
}

// natural is clampedInteger for a size or position, which must not be negative.
func natural(m *machine.Machine, w value.Word) (int, error) {
	n, err := clampedInteger(m, w)
	if n < 0 {
		return 0, exception.Domain("not_less_than_zero", m.Term(w))
	}
	return n, err
}

func integer(n int) value.Word { return value.Int(int64(n)) }

// reserve charges the Meter for count items of size bytes each, before they are allocated. A large
// count checks the memory limit at once. A small count only adds to the work done, because a check
// would cost more than the allocation.
func reserve(m *machine.Machine, count, size int) {
	// Both minimums prevent an overflow.
	m.Meter.SpendHolding(min(count, math.MaxInt32), int64(min(count, math.MaxInt64/size)*size))
}

// enumerate makes the running built-in call try with each number from first to last, one on each
// backtrack. It leaves no choice point on the last number.
func enumerate(m *machine.Machine, first, last int, try func(int) (bool, error)) (bool, error) {
	if first > last {
		return false, nil
	}
	var next func() (bool, error)
	next = func() (bool, error) {
		first++
		if first <= last {
			m.Retry(next)
		}
		return try(first - 1)
	}
	return next()
}
