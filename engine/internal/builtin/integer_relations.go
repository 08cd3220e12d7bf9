package builtin

import (
	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

var integers = machine.Builtins{
	name("between", 3): between,
	name("succ", 2):    succ,
	name("plus", 3):    plus,
	name("numlist", 3): numlist,
}

func checkIntegers(m *machine.Machine, words ...value.Word) error {
	for _, w := range words {
		if !m.Context.IsInteger(w) {
			return typeError(m, "integer", w)
		}
	}
	return nil
}

// isInfinity reports whether w is one of the atoms that stand for no upper bound.
func isInfinity(m *machine.Machine, w value.Word) bool {
	return isAtom(w) && (m.Pool.Text(w) == "inf" || m.Pool.Text(w) == "infinite")
}

func between(m *machine.Machine, args []value.Word) (bool, error) {
	low, high, x := args[0], args[1], args[2]
	endless := isInfinity(m, high)
	if endless {
		high = low
	}
	if err := checkIntegers(m, low, high); err != nil {
		return false, err
	}
	switch {
	case !heap.IsVar(x):
		if err := checkIntegers(m, x); err != nil {
			return false, err
		}
		calculator := &m.Context.Calculator
		return calculator.Compare(low, x) <= 0 && (endless || calculator.Compare(x, high) <= 0), nil
	case !endless && low.Tag() == value.TagInt && high.Tag() == value.TagInt:
		return enumerate(m, int(low.Int()), int(high.Int()), func(n int) (bool, error) {
			m.BindUnchecked(x, integer(n))
			return true, nil
		})
	case m.Context.Calculator.Compare(low, high) > 0:
		return false, nil
	}
	return countFrom(m, x, low, high, endless)
}

// countFrom enumerates the solutions of between/3 when a bound is infinite or too large for a word.
func countFrom(m *machine.Machine, x, low, high value.Word, endless bool) (bool, error) {
	var next func() (bool, error)
	next = func() (ok bool, err error) {
		if endless || low != high {
			m.Retry(next)
		}
		m.BindUnchecked(x, low)
		low, err = m.Context.Calculator.Apply(arith.Add, low, integer(1))
		return true, err
	}
	return next()
}

func succ(m *machine.Machine, args []value.Word) (bool, error) {
	for _, w := range args {
		if heap.IsVar(w) {
			continue
		}
		if _, err := natural(m, w); err != nil {
			return false, err
		}
	}
	if args[1] == integer(0) {
		return false, nil
	}
	return plus(m, []value.Word{args[0], integer(1), args[1]})
}

// plus is plus(?X, ?Y, ?Sum). Any one argument may be unbound.
func plus(m *machine.Machine, args []value.Word) (bool, error) {
	operation := arith.Add
	x, y, result := args[0], args[1], args[2]
	switch {
	case heap.IsVar(x): // X is Sum - Y
		operation = arith.Subtract
		x, result = result, x
	case heap.IsVar(y): // Y is Sum - X
		operation = arith.Subtract
		x, y, result = result, x, y
	}
	if err := checkIntegers(m, x, y); err != nil {
		return false, err
	}
	if !heap.IsVar(result) && !m.Context.IsInteger(result) {
		return false, typeError(m, "integer", result)
	}
	w, err := m.Context.Calculator.Apply(operation, x, y)
	return err == nil && m.Unify(result, w), err
}

func numlist(m *machine.Machine, args []value.Word) (bool, error) {
	if err := checkIntegers(m, args[0], args[1]); err != nil {
		return false, err
	}
	difference, err := m.Context.Calculator.Apply(arith.Subtract, args[1], args[0])
	if err != nil {
		return false, err
	}
	last, _ := clampedInteger(m, difference)
	if last < 0 {
		return false, nil
	}
	reserve(m, last+1, wordBytes+cellBytes)
	items := make([]value.Word, last+1)
	for i := range items {
		m.Meter.Tick()
		items[i], err = m.Context.Calculator.Apply(arith.Add, args[0], integer(i))
		if err != nil {
			return false, err
		}
	}
	return m.Unify(args[2], m.List(items, value.Nil)), nil
}
