package builtin

import (
	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/value"
)

// total is the running result of an operation that needs no list of its solutions.
type total struct {
	operation operation
	count     int
	sum       value.Word
	extreme   eval.Extreme
}

func newTotal(op operation) total { return total{operation: op, sum: integer(0)} }

// standing says what a solution means for a maximum or minimum with a witness.
type standing uint8

const (
	beaten    standing = iota // the result does not depend on it
	contender                 // the result may depend on it, and on earlier solutions too
	best                      // the result depends on no earlier solution
)

// add includes one solution, given as an instance of the template such as sum(3).
func (t *total) add(m *machine.Machine, instance value.Word) (standing, error) {
	t.count++
	if t.operation == count {
		return beaten, nil
	}
	_, args := m.Parts(instance)
	if t.operation > average {
		return t.addToExtreme(m, args[0])
	}
	n, err := m.Context.Evaluate(args[0])
	if err == nil {
		t.sum, err = m.Context.Calculator.Apply(arith.Add, t.sum, n)
	}
	return beaten, err
}

func (t *total) addToExtreme(m *machine.Machine, w value.Word) (standing, error) {
	choose := arith.Min
	if t.operation == maximum || t.operation == witnessedMaximum {
		choose = arith.Max
	}
	before := t.extreme
	single, err := m.Context.ExtremeOf(w)
	if err == nil {
		t.extreme, err = m.Context.MergeExtremes(choose, before, single)
	}
	switch {
	case err != nil || t.operation <= minimum:
		return beaten, err
	case single.IsAmbiguous() || before.IsAmbiguous():
		return contender, nil
	case t.count > 1 && sameValue(m, before.Result(), t.extreme.Result()):
		return beaten, nil
	}
	return best, nil
}

// sameValue reports whether two numbers are equal, or two atoms the same.
func sameValue(m *machine.Machine, a, b value.Word) bool {
	return a == b || !isAtom(a) && m.Context.Calculator.Compare(a, b) == 0
}

// result returns the total, or value.None for an average or an extreme of no solutions.
func (t *total) result(m *machine.Machine) (value.Word, error) {
	switch {
	case t.operation == count:
		return integer(t.count), nil
	case t.operation == sum:
		return t.sum, nil
	case t.operation != average || t.count == 0:
		return t.extreme.Result(), nil
	}
	divide, _ := arith.Lookup("/", 2)
	toFloat, _ := arith.Lookup("float", 1)
	mean, err := m.Context.Calculator.Apply(divide, t.sum, integer(t.count))
	if err != nil {
		return value.None, err
	}
	return m.Context.Calculator.Apply(toFloat, mean, value.None)
}

// witness returns max(Value, Witness) or min(Value, Witness) for the first of the added instances that
// has the extreme value, or value.None if there are none.
func (t *total) witness(m *machine.Machine, instances []value.Word) value.Word {
	extreme := t.extreme.Result()
	for _, instance := range instances {
		f, args := m.Parts(instance)
		single, _ := m.Context.ExtremeOf(args[0]) // add has reported any error
		w := single.Number
		if isAtom(extreme) {
			w = single.Text
		}
		if sameValue(m, w, extreme) {
			return m.Struct(f, w, args[1])
		}
	}
	return value.None
}
