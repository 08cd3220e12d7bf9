package builtin

import (
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/value"
)

// These serve the library's findall/3, call_tv/2 and their kin.
var solutions = machine.Builtins{
	name("$bag", 2):         newBag,
	name("$bag_add", 2):     addToBag,
	name("$bag_list", 3):    listBag,
	name("$delays", 1):      delays,
	name("$lift_delays", 2): liftDelays,
	name("$delay", 1):       delay,
	name("$truth", 4):       truth,
	name("$set_valued", 1):  setValued,
	name("$distinct", 2):    newDistinct,
	name("$first_true", 1):  firstTrue,
	name("$undefined", 2):   heldBack,
}

// aggregation is the state of the derivation at the start of an aggregate.
type aggregation struct {
	name   value.Word
	delays value.Word
	since  int
}

func newAggregation(m *machine.Machine, name value.Word) aggregation {
	return aggregation{name, m.Delays(), m.Top()}
}

// AggregateName implements machine.Collection.
func (a aggregation) AggregateName() value.Word { return a.name }

// admit checks a solution. It must be true, and it counts only if its constraints can hold.
func (a aggregation) admit(m *machine.Machine) (bool, error) {
	if m.Context.Store.Active(a.since) {
		if ok, err := m.Context.Store.Satisfiable(a.since); !ok || err != nil {
			return false, err
		}
	}
	if m.Delays() != a.delays {
		return false, a.undefinedSolution(m, m.LastDelay())
	}
	return true, nil
}

func (a aggregation) undefinedSolution(m *machine.Machine, literal string) error {
	return exception.Unsound(fault.UndefinedCommit, fmt.Sprintf(
		"%s met a solution that rests on %s, which is undefined, so the aggregate has no one value; "+
			"write call_tv(Goal, true) for the true solutions, or call_tv(Goal, _) for both kinds",
		syntax.Plain(m.Term(a.name)), literal))
}

type bag struct {
	aggregation
	items heap.Record
	// constrained lists the items that were saved as [Item | Constraints].
	constrained []int
}

// newBag is '$bag'(+Name, -Bag).
func newBag(m *machine.Machine, args []value.Word) (bool, error) {
	return m.Unify(args[1], m.NewObject(&bag{aggregation: newAggregation(m, args[0])})), nil
}

// addToBag is '$bag_add'(+Bag, +Item). It fails, to get the next solution.
func addToBag(m *machine.Machine, args []value.Word) (bool, error) {
	b := m.Object(args[0]).(*bag)
	ok, err := b.admit(m)
	if ok {
		b.add(m, args[0], args[1])
	}
	return false, err
}

// add copies an item, with its constraints, into the bag of an object.
func (b *bag) add(m *machine.Machine, object, item value.Word) {
	if constraints := constraintsOn(m, item); constraints != value.Nil {
		item, b.constrained = m.Struct(value.ConsFunctor, item, constraints), append(b.constrained, b.items.Len())
	}
	m.Save(&b.items, item)
	m.SetObjectSize(object, b.items.Bytes()+int64(wordBytes*cap(b.constrained)))
}

// listBag is '$bag_list'(+Bag, -List, ?Tail).
func listBag(m *machine.Machine, args []value.Word) (bool, error) {
	b := m.Object(args[0]).(*bag)
	m.Meter.SpendHolding(b.items.Len(), int64(b.items.Len())*(wordBytes+cellBytes))
	items, ok, err := takeBag(m, args[0]).restore(m)
	return ok && m.Unify(args[1], m.List(items, args[2])), err
}

// restore copies the items back, and posts their constraints.
func (b *bag) restore(m *machine.Machine) (items []value.Word, ok bool, err error) {
	items, pending := b.unpack(m)
	for _, i := range b.constrained {
		if ok, err := pending.post(m, i); !ok {
			return nil, false, err
		}
	}
	return items, true, nil
}

// pendingConstraints has the list of constraints of each item that has any, by its index.
type pendingConstraints map[int]value.Word

// unpack copies the items back, and leaves it to the caller to post the constraints of those that it uses.
func (b *bag) unpack(m *machine.Machine) ([]value.Word, pendingConstraints) {
	items, pending := m.Restore(nil, &b.items), pendingConstraints{}
	for _, i := range b.constrained {
		_, cell := m.Parts(items[i])
		items[i], pending[i] = cell[0], cell[1]
	}
	return items, pending
}

func (p pendingConstraints) post(m *machine.Machine, item int) (bool, error) {
	if constraints, ok := p[item]; ok {
		return m.Context.Post(constraints)
	}
	return true, nil
}

// takeBag returns the bag of an object, and discards the object.
func takeBag(m *machine.Machine, object value.Word) *bag {
	defer m.DropObject(object)
	return m.Object(object).(*bag)
}

// delays is '$delays'(-Delays).
func delays(m *machine.Machine, args []value.Word) (bool, error) {
	return m.Unify(args[0], m.Delays()), nil
}

// liftDelays is '$lift_delays'(+Delays, -Literals): the undefined literals met
// since '$delays'. The derivation no longer rests on them.
func liftDelays(m *machine.Machine, args []value.Word) (bool, error) {
	literals := m.DelaysSince(args[0])
	m.SetDelays(args[0])
	return m.Unify(args[1], literals), nil
}

// delay is '$delay'(+Literals): the derivation rests on them again.
func delay(m *machine.Machine, args []value.Word) (bool, error) {
	m.Delay(args[0])
	return true, nil
}

// truth is '$truth'(+Delays, ?Truth, +IfTrue, +IfUndefined): the truth of what
// has run since '$delays'. The derivation no longer rests on that.
func truth(m *machine.Machine, args []value.Word) (bool, error) {
	truth := args[2]
	if m.Delays() != args[0] {
		truth = args[3]
	}
	m.SetDelays(args[0])
	return m.Unify(args[1], truth), nil
}

// setValued is '$set_valued'(+Goal): the goal is one call whose solutions are distinct already.
func setValued(m *machine.Machine, args []value.Word) (bool, error) {
	p := predicateOf(m, args[0])
	return p != nil && (p.Tabled || p.Stored && p.Written == 0) && !m.Context.Store.Active(0), nil
}

type distinct struct {
	*machine.Solutions
	vars []value.Word
}

// newDistinct is '$distinct'(+Witness, -Set). The set tells solutions
// apart by the variables of the witness.
func newDistinct(m *machine.Machine, args []value.Word) (bool, error) {
	vars := m.Vars(nil, args[0])
	return m.Unify(args[1], m.NewObject(&distinct{m.NewSolutions(len(vars)), vars})), nil
}

// firstTrue is '$first_true'(+Set): the current solution is true, and was not before.
func firstTrue(m *machine.Machine, args []value.Word) (bool, error) {
	d := m.Object(args[0]).(*distinct)
	fresh, err := d.Add(d.vars)
	m.SetObjectSize(args[0], d.Bytes())
	return fresh != nil, err
}

// heldBack is '$undefined'(+Set, -Literals): each solution that stayed undefined,
// as a true one, and the list of the literals that it rests on.
func heldBack(m *machine.Machine, args []value.Word) (bool, error) {
	d := m.Object(args[0]).(*distinct)
	d.End()
	if !d.HasUndefined() {
		return false, nil
	}
	width := len(d.vars)
	terms := append(slices.Clip(d.vars), args[1])
	var next func() (bool, error)
	next = func() (bool, error) {
		row, literals := d.NextUndefined()
		if d.HasUndefined() {
			m.Retry(next)
		}
		return m.Context.BindFrozen(terms, append(row[:width:width], literals, row[width]))
	}
	return next()
}
