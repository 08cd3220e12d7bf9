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
// minimum need only a running total, and those from bagOf on need every solution.
type operation uint8

const (
	count operation = iota
	sum
	average
	maximum
	minimum
	witnessedMaximum // max(Value, Witness), which also returns the Witness of the greatest Value
	witnessedMinimum
	bagOf
	setOf
	countDistinct
	several // a compound with an operation in each argument, such as r(count, sum(X))
)

var operations = map[term.Indicator]operation{
	name("count", 0): count, name("sum", 1): sum, name("max", 1): maximum, name("min", 1): minimum,
	name("max", 2): witnessedMaximum, name("min", 2): witnessedMinimum, name("bag", 1): bagOf, name("set", 1): setOf,
	name("avg", 1): average, name("count_distinct", 1): countDistinct,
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

// soleOperationOf is operationOf for a whole template. Any name may be put round several aggregates, and
// released programs may use avg or count_distinct so, as in avg(sum(X)).
func soleOperationOf(m *machine.Machine, template value.Word) (operation, bool) {
	op, ok := operationOf(m, template)
	if ok && (op == average || op == countDistinct) {
		_, args := m.Parts(template)
		_, wrapsAggregate := operationOf(m, m.Deref(args[0]))
		return op, !wrapsAggregate
	}
	return op, ok
}

// parseTemplate returns the operation of any template, or the error for an invalid template.
func parseTemplate(m *machine.Machine, template value.Word) (operation, error) {
	if op, ok := soleOperationOf(m, template); ok {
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
		standing, err := acc.total.add(m, acc.template)
		if err != nil || standing == beaten || op <= minimum {
			return false, err
		}
		if standing == best {
			acc.bag = bag{aggregation: acc.bag.aggregation}
		}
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
		w, err := acc.total.result(m)
		return w != value.None && m.Unify(args[1], w), err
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
	if op, ok := soleOperationOf(m, template); ok {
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
	if op >= bagOf {
		items := column(m, instances, 0)
		if op != bagOf {
			items = sortedBy(m, items, items, arith.Less)
		}
		if op == countDistinct {
			return integer(len(items)), nil
		}
		return m.List(items, value.Nil), nil
	}
	t := newTotal(op)
	for _, instance := range instances {
		if _, err := t.add(m, instance); err != nil {
			return value.None, err
		}
	}
	if op <= minimum {
		return t.result(m)
	}
	return t.witness(m, instances), nil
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
