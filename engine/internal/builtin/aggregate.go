package builtin

import (
	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// These serve the library's aggregate_all/3 and aggregate/3.
var aggregates = machine.Builtins{
	name("$tally", 3):          newTally,
	name("$tally_add", 1):      addToTally,
	name("$tally_result", 2):   tallyResult,
	name("$template", 1):       checkTemplate,
	name("$aggregate_list", 3): aggregateList,
}

// operation is what an aggregate computes. Those up to minimum need only a number.
type operation uint8

const (
	count operation = iota
	sum
	maximum
	minimum
	witnessedMaximum
	witnessedMinimum
	bagOf
	setOf
	several // a compound with an operation in each argument
)

var operations = map[term.Indicator]operation{
	name("count", 0): count, name("sum", 1): sum, name("max", 1): maximum, name("min", 1): minimum,
	name("max", 2): witnessedMaximum, name("min", 2): witnessedMinimum, name("bag", 1): bagOf, name("set", 1): setOf,
}

func operationOf(m *machine.Machine, template value.Word) (operation, bool) {
	f := value.Functor(template)
	if heap.IsCompound(template) {
		f, _ = m.Parts(template)
	} else if !isAtom(template) {
		return 0, false
	}
	op, ok := operations[m.Pool.Indicator(f)]
	return op, ok
}

func parseTemplate(m *machine.Machine, template value.Word) (operation, error) {
	if op, ok := operationOf(m, template); ok {
		return op, nil
	}
	parts := []value.Word{template}
	if heap.IsCompound(template) {
		_, parts = m.Parts(template)
	}
	for _, part := range parts {
		if part = m.Deref(part); heap.IsVar(part) {
			return 0, exception.Instantiation()
		} else if _, ok := operationOf(m, part); !ok {
			return 0, exception.Domain("aggregate_template", m.Term(part))
		}
	}
	return several, nil
}

// checkTemplate is '$template'(+Template).
func checkTemplate(m *machine.Machine, args []value.Word) (bool, error) {
	_, err := parseTemplate(m, args[0])
	return err == nil, err
}

// total is the number that an operation has come to: value.None for the extreme of nothing.
type total struct {
	operation operation
	number    value.Word
}

func newTotal(op operation) total {
	if op <= sum {
		return total{op, integer(0)}
	}
	return total{op, value.None}
}

// add takes in an instance of the template. It reports whether that has the best witness so far.
func (t *total) add(m *machine.Machine, instance value.Word) (best bool, err error) {
	if t.operation == count {
		t.number = value.Int(t.number.Int() + 1)
		return false, nil
	}
	_, args := m.Parts(instance)
	n, err := m.Context.Evaluate(args[0])
	switch {
	case err != nil:
	case t.number == value.None:
		best = true
	case t.operation == sum:
		t.number, err = m.Context.Calculator.Apply(arith.Add, t.number, n)
	case t.operation == maximum:
		t.number, err = m.Context.Calculator.Apply(arith.Max, t.number, n)
	case t.operation == minimum:
		t.number, err = m.Context.Calculator.Apply(arith.Min, t.number, n)
	case t.operation == witnessedMaximum:
		best = m.Context.Calculator.Compare(n, t.number) > 0
	default:
		best = m.Context.Calculator.Compare(n, t.number) < 0
	}
	if best {
		t.number = n
	}
	return best, err
}

// tally is a running aggregate. Its bag has only the instances of the template that the result needs.
type tally struct {
	bag
	total
	template value.Word
}

// newTally is '$tally'(+Name, +Template, -Tally).
func newTally(m *machine.Machine, args []value.Word) (bool, error) {
	op, err := parseTemplate(m, args[1])
	if err != nil {
		return false, err
	}
	return m.Unify(args[2], m.NewObject(&tally{bag{aggregation: newAggregation(m, args[0])}, newTotal(op), args[1]})), nil
}

// addToTally is '$tally_add'(+Tally). It fails, to get the next solution.
func addToTally(m *machine.Machine, args []value.Word) (bool, error) {
	t := m.Object(args[0]).(*tally)
	if ok, err := t.admit(m); !ok {
		return false, err
	}
	if t.operation < bagOf {
		if best, err := t.total.add(m, t.template); !best || t.operation <= minimum {
			return false, err
		}
		t.bag = bag{aggregation: t.aggregation}
	}
	t.bag.add(m, args[0], t.template)
	return false, nil
}

// tallyResult is '$tally_result'(+Tally, -Result).
func tallyResult(m *machine.Machine, args []value.Word) (bool, error) {
	t := m.Object(args[0]).(*tally)
	m.DropObject(args[0])
	if t.operation <= minimum {
		return t.number != value.None && m.Unify(args[1], t.number), nil
	}
	instances, ok, err := t.restore(m)
	if !ok {
		return false, err
	}
	return unifyAggregate(m, t.template, instances, args[1])
}

// aggregateList is '$aggregate_list'(+Template, +Instances, -Result).
func aggregateList(m *machine.Machine, args []value.Word) (bool, error) {
	instances, _ := m.Items(nil, args[1])
	return unifyAggregate(m, args[0], instances, args[2])
}

func unifyAggregate(m *machine.Machine, template value.Word, instances []value.Word, result value.Word) (bool, error) {
	if op, ok := operationOf(m, template); ok {
		w, err := op.over(m, instances)
		return w != value.None && m.Unify(result, w), err
	}
	f, parts := m.Parts(template)
	results := make([]value.Word, len(parts))
	for i, part := range parts {
		op, _ := operationOf(m, m.Deref(part))
		var err error
		if results[i], err = op.over(m, column(m, instances, i)); results[i] == value.None {
			return false, err
		}
	}
	return m.Unify(result, m.Struct(f, results...)), nil
}

// over returns the result of an operation on its instances, or value.None if there is none.
func (op operation) over(m *machine.Machine, instances []value.Word) (value.Word, error) {
	if op == bagOf || op == setOf {
		items := column(m, instances, 0)
		if op == setOf {
			items = sortedBy(m, items, items, arith.Less)
		}
		return m.List(items, value.Nil), nil
	}
	t, winner := newTotal(op), value.None
	for _, instance := range instances {
		if best, err := t.add(m, instance); err != nil {
			return value.None, err
		} else if best {
			winner = instance
		}
	}
	if op <= minimum || winner == value.None {
		return t.number, nil
	}
	f, args := m.Parts(winner)
	return m.Struct(f, t.number, args[1]), nil
}

// column returns one argument of each compound.
func column(m *machine.Machine, compounds []value.Word, argument int) []value.Word {
	m.Meter.Spend(len(compounds))
	column := make([]value.Word, len(compounds))
	for i, compound := range compounds {
		_, args := m.Parts(compound)
		column[i] = m.Deref(args[argument])
	}
	return column
}
