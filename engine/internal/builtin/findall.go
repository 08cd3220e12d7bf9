package builtin

import (
	"fmt"

	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/value"
)

// solutions holds the helpers of findall/3, call_tv/2, distinct/1 and the other library predicates
// that collect or filter the solutions of a goal.
var solutions = machine.Builtins{
	name("$bag", 2):           newBag,
	name("$bag_add", 2):       addToBag,
	name("$bag_list", 3):      listBag,
	name("$delays", 1):        delays,
	name("$take_delays", 2):   takeDelays,
	name("$delay", 1):         delay,
	name("$truth", 4):         truth,
	name("$no_duplicates", 1): noDuplicates,
	name("$distinct", 2):      newDistinct,
	name("$first_true", 1):    firstTrue,
	name("$undefined", 2):     eachUndefined,
	name("$exclude_true", 1):  excludeTrue,
}

// aggregation records the state of the derivation when an aggregate starts, so that each of its
// solutions can be checked against that state.
type aggregation struct {
	name    value.Word // the Name/Arity of the library predicate, for messages
	delays  value.Word // the delay list
	heapTop int
}

func newAggregation(m *machine.Machine, name value.Word) aggregation {
	return aggregation{name, m.Delays(), m.Top()}
}

// AggregateName implements machine.Collection.
func (a aggregation) AggregateName() value.Word { return a.name }

// checkSolution reports whether the current solution counts, which it does only if its constraints
// can be satisfied. An undefined solution is an error.
func (a aggregation) checkSolution(m *machine.Machine) (bool, error) {
	if m.Context.Store.Active(a.heapTop) {
		if ok, err := m.Context.Store.Satisfiable(a.heapTop); !ok || err != nil {
			return false, err
		}
	}
	if m.Delays() != a.delays {
		return false, a.undefinedSolution(m, m.LastDelay())
	}
	return true, nil
}

// undefinedSolution returns the error for a solution that depends on an undefined literal.
func (a aggregation) undefinedSolution(m *machine.Machine, literal string) error {
	return exception.Unsound(fault.UndefinedCommit, fmt.Sprintf(
		"%s met a solution that rests on %s, which is undefined, so the aggregate has no one value; "+
			"write call_tv(Goal, true) for the true solutions, or call_tv(Goal, _) for both kinds",
		syntax.Unquoted(m.Term(a.name)), literal))
}

// bag holds copies of terms, which survive backtracking.
type bag struct {
	aggregation
	items heap.Record
	// constrained lists the indexes of the items that have constraints. Such an item is saved as
	// [Item | Constraints].
	constrained []int
}

// newBag is '$bag'(+Name, -Bag). It creates an empty bag for the calling predicate. Name identifies
// that predicate in messages, as in findall/3.
func newBag(m *machine.Machine, args []value.Word) (bool, error) {
	return m.Unify(args[1], m.NewObject(&bag{aggregation: newAggregation(m, args[0])})), nil
}

// addToBag is '$bag_add'(+Bag, +Item). It adds a copy of Item and then fails, so that the goal
// backtracks into its next solution.
func addToBag(m *machine.Machine, args []value.Word) (bool, error) {
	b := m.Object(args[0]).(*bag)
	ok, err := b.checkSolution(m)
	if ok {
		b.add(m, args[0], args[1])
	}
	return false, err
}

// add copies an item and its constraints into the bag. object is the handle of the machine object
// whose size includes the bag.
func (b *bag) add(m *machine.Machine, object, item value.Word) {
	if constraints := constraintsOn(m, item); constraints != value.Nil {
		item = m.Struct(value.ConsFunctor, item, constraints)
		b.constrained = append(b.constrained, b.items.Len())
	}
	m.Save(&b.items, item)
	m.SetObjectSize(object, b.items.Bytes()+int64(wordBytes*cap(b.constrained)))
}

// listBag is '$bag_list'(+Bag, -List, ?Tail). List is the bag's items followed by Tail. The bag is
// discarded.
func listBag(m *machine.Machine, args []value.Word) (bool, error) {
	b := m.Object(args[0]).(*bag)
	m.Meter.SpendHolding(b.items.Len(), int64(b.items.Len())*(wordBytes+cellBytes))
	items, ok, err := takeBag(m, args[0]).restore(m)
	return ok && m.Unify(args[1], m.List(items, args[2])), err
}

// restore copies the items back onto the heap and posts their constraints. It reports false if the
// constraints fail.
func (b *bag) restore(m *machine.Machine) (items []value.Word, ok bool, err error) {
	items, pending := b.unpack(m)
	for _, i := range b.constrained {
		if ok, err := pending.post(m, i); !ok {
			return nil, false, err
		}
	}
	return items, true, nil
}

// pendingConstraints maps the index of an item to the list of its constraints, not yet posted.
type pendingConstraints map[int]value.Word

// unpack copies the items back onto the heap. The caller must post the constraints of each item
// that it uses.
func (b *bag) unpack(m *machine.Machine) ([]value.Word, pendingConstraints) {
	items := m.Restore(nil, &b.items)
	pending := pendingConstraints{}
	for _, i := range b.constrained {
		_, cell := m.Parts(items[i])
		items[i] = cell[0]
		pending[i] = cell[1]
	}
	return items, pending
}

func (p pendingConstraints) post(m *machine.Machine, item int) (bool, error) {
	if constraints, ok := p[item]; ok {
		return m.Context.Post(constraints)
	}
	return true, nil
}

// takeBag returns the bag for a handle, and discards the machine object.
func takeBag(m *machine.Machine, object value.Word) *bag {
	defer m.DropObject(object)
	return m.Object(object).(*bag)
}
