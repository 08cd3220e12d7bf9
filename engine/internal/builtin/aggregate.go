package builtin

import (
	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// aggregates holds the helpers of the library's aggregate_all/3 and aggregate/3.
var aggregates = machine.Builtins{
	name("$accumulator", 3):    newAccumulator,
	name("$accumulate", 1):     accumulate,
	name("$accumulated", 2):    accumulated,
	name("$template", 1):       checkTemplate,
	name("$aggregate_list", 3): aggregateList,
}

// operation is what an aggregate computes. The order of the constants matters: the operations up to
// minimum need only a running number, and those from bagOf on need every solution.
type operation uint8

const (
	count operation = iota
	sum
	maximum
	minimum
	witnessedMaximum // max(Value, Witness), which also returns the Witness of the greatest Value
	witnessedMinimum
	bagOf
	setOf
	several // a compound with an operation in each argument, such as r(count, sum(X))
)

var operations = map[term.Indicator]operation{
	name("count", 0): count, name("sum", 1): sum, name("max", 1): maximum, name("min", 1): minimum,
	name("max", 2): witnessedMaximum, name("min", 2): witnessedMinimum, name("bag", 1): bagOf, name("set", 1): setOf,
}

// operationOf returns the operation of a template that is a single aggregate, such as sum(X).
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

// parseTemplate returns the operation of any template, or the error for an invalid template.
func parseTemplate(m *machine.Machine, template value.Word) (operation, error) {
	if op, ok := operationOf(m, template); ok {
		return op, nil
	}
	parts := []value.Word{template}
	if heap.IsCompound(template) {
		_, parts = m.Parts(template)
	}
	for _, part := range parts {
		part = m.Deref(part)
		if heap.IsVar(part) {
			return 0, exception.Instantiation()
		} else if _, ok := operationOf(m, part); !ok {
			return 0, exception.Domain("aggregate_template", m.Term(part))
		}
	}
	return several, nil
}

// checkTemplate is '$template'(+Template). It raises an error unless Template is a valid aggregate.
func checkTemplate(m *machine.Machine, args []value.Word) (bool, error) {
	_, err := parseTemplate(m, args[0])
	return err == nil, err
}

// total is the running result of a numeric operation. For a maximum or minimum, number is
// value.None until the first solution.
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

// add includes one solution, given as an instance of the template such as sum(3). For an operation
// with a witness, best reports whether this instance is the best so far.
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

// accumulator is the state of a running aggregate_all/3.
type accumulator struct {
	// bag keeps only the instances of the template that the result needs: none for a number, the
	// best for an operation with a witness, and otherwise all.
	bag      bag
	total    total
	template value.Word
}

// AggregateName implements machine.Collection.
func (a *accumulator) AggregateName() value.Word { return a.bag.name }

// newAccumulator is '$accumulator'(+Name, +Template, -Accumulator). Name is the Name/Arity of the
// calling predicate, for messages.
func newAccumulator(m *machine.Machine, args []value.Word) (bool, error) {
	op, err := parseTemplate(m, args[1])
	if err != nil {
		return false, err
	}
	acc := &accumulator{
		bag:      bag{aggregation: newAggregation(m, args[0])},
		total:    newTotal(op),
		template: args[1],
	}
	return m.Unify(args[2], m.NewObject(acc)), nil
}

// accumulate is '$accumulate'(+Accumulator). It adds the current solution and then fails, so
// that the goal backtracks into its next solution.
func accumulate(m *machine.Machine, args []value.Word) (bool, error) {
	acc := m.Object(args[0]).(*accumulator)
	if ok, err := acc.bag.checkSolution(m); !ok {
		return false, err
	}
	if op := acc.total.operation; op < bagOf {
		if best, err := acc.total.add(m, acc.template); !best || op <= minimum {
			return false, err
		}
		// A better witness replaces the one in the bag.
		acc.bag = bag{aggregation: acc.bag.aggregation}
	}
	acc.bag.add(m, args[0], acc.template)
	return false, nil
}

// accumulated is '$accumulated'(+Accumulator, -Result). It discards the accumulator, and fails
// for the maximum or minimum of no solutions.
func accumulated(m *machine.Machine, args []value.Word) (bool, error) {
	acc := m.Object(args[0]).(*accumulator)
	m.DropObject(args[0])
	if acc.total.operation <= minimum {
		return acc.total.number != value.None && m.Unify(args[1], acc.total.number), nil
	}
	instances, ok, err := acc.bag.restore(m)
	if !ok {
		return false, err
	}
	return unifyAggregate(m, acc.template, instances, args[1])
}

// aggregateList is '$aggregate_list'(+Template, +Instances, -Result). It aggregates a list of
// instances of the template.
func aggregateList(m *machine.Machine, args []value.Word) (bool, error) {
	instances, _ := m.Items(nil, args[1])
	return unifyAggregate(m, args[0], instances, args[2])
}

// unifyAggregate unifies result with the aggregate of instances. It fails if there is no aggregate.
func unifyAggregate(m *machine.Machine, template value.Word, instances []value.Word, result value.Word) (bool, error) {
	if op, ok := operationOf(m, template); ok {
		w, err := op.over(m, instances)
		return w != value.None && m.Unify(result, w), err
	}
	f, parts := m.Parts(template)
	results := make([]value.Word, len(parts))
	for i, part := range parts {
		op, _ := operationOf(m, m.Deref(part))
		w, err := op.over(m, column(m, instances, i))
		if w == value.None {
			return false, err
		}
		results[i] = w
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
	t := newTotal(op)
	winner := value.None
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

// column returns the given argument, counted from 0, of each compound, dereferenced.
func column(m *machine.Machine, compounds []value.Word, argument int) []value.Word {
	m.Meter.Spend(len(compounds))
	column := make([]value.Word, len(compounds))
	for i, compound := range compounds {
		_, args := m.Parts(compound)
		column[i] = m.Deref(args[argument])
	}
	return column
}
